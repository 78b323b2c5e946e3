// HTTP/1.1, for links and for clients.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/framer.hpp"
#include "trace/value.hpp"

struct http_parser;

namespace met {

// A chunked body may stream for ever, so its headers and each chunk are messages. After an
// upgrade, each burst is.
std::unique_ptr<Scanner> http_scanner();

// Whatever its headers say, an answer with some statuses ends with them.
bool http_status_has_body(unsigned status);
// Throws FramingError, quoting `bytes`, if the parser has met a mistake.
void require_http(const http_parser& parser, std::string_view bytes);

// The method, the path, any "Name: value" headers, then the body. Throws InputError.
std::string encode_http(const std::vector<std::string>& words);

// Of the first final response, with any interim ones before it; 0 if it is not all there. Throws
// FramingError.
size_t http_response_length(std::string_view bytes, bool answers_head);

// {"status": N, "body": TEXT}. Throws FramingError, also if it is cut short.
Value decode_http_response(std::string_view bytes);

}  // namespace met
