// HTTP/1.1 as a client speaks it: requests are written, and responses read.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "trace/value.hpp"

namespace met {

// The method, the path, any "Name: value" headers, then the body. Throws InputError.
std::string encode_http(const std::vector<std::string>& words);

// Of the first final response, with any interim ones before it; 0 if it is not all there. Throws
// FramingError.
size_t http_response_length(std::string_view bytes, bool answers_head);

// {"status": N, "body": TEXT}. Throws FramingError, also if it is cut short.
Value decode_http_response(std::string_view bytes);

}  // namespace met
