// The Redis protocol, versions 2 and 3.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/framer.hpp"
#include "trace/value.hpp"

namespace met {

// A message is one value or inline command.
std::unique_ptr<Scanner> resp_scanner();

// Of the first value or inline command; 0 if it is not all there. Throws FramingError.
size_t resp_length(std::string_view bytes);

// Of one whole value. An error becomes {"error": TEXT}. Throws FramingError.
Value decode_resp(std::string_view bytes);

// Also if the value is broken or cut short.
bool is_resp_error(std::string_view bytes);

// RESP3 confirms some commands, such as SUBSCRIBE, by a push that is named after them. That one is
// the reply, and so does not count.
bool is_resp_push(std::string_view request, std::string_view bytes);

// Whether it has one of the commands with which RESP clients open a connection.
bool is_resp_handshake(std::string_view request);

std::string encode_resp(const std::vector<std::string>& words);

}  // namespace met
