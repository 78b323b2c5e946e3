// The Redis protocol, versions 2 and 3.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "trace/value.hpp"

namespace met {

// Of the first value or inline command; 0 if it is not all there. Throws FramingError.
size_t resp_length(std::string_view bytes);

// Of one whole value. An error becomes {"error": TEXT}. Throws FramingError.
Value decode_resp(std::string_view bytes);

std::string encode_resp(const std::vector<std::string>& words);

}  // namespace met
