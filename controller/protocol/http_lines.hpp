// The lines of an HTTP message as real programs write them, put into the strict form of RFC 9112,
// which is all that Beast reads. Only the parser sees the result: what a node wrote is delivered
// unchanged.
#pragma once

#include <string>
#include <string_view>

namespace met {

// Whether a first line may begin with these bytes. They look at a bounded number of them.
bool may_start_http_request(std::string_view start);
bool may_start_http_response(std::string_view start);

// These take a line without its end, and give one with CRLF. They throw FramingError.

// Words may stand further apart, and any version is framed as 1.1 is.
std::string strict_request_line(std::string_view line);
// The same holds here. The reason phrase may be anything, or missing.
std::string strict_status_line(std::string_view line);
// The line has a colon, before which there may be spaces. Gives nothing for a field with one of
// the slips that cannot change where a message ends.
std::string strict_field_line(std::string_view line);
// Gives the size alone, without leading zeros, padding or extensions.
std::string strict_chunk_size_line(std::string_view line);

// Of a line in the strict form: whether it is Content-Length or Transfer-Encoding.
bool is_framing_field_line(std::string_view line);

// Field names, like most of HTTP's words, are the same in any case.
bool equals_in_any_case(std::string_view one, std::string_view other);

}  // namespace met
