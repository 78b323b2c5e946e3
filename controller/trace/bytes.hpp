// Binary data in JSON, whose strings hold only text: {"bytes": "MQTT\\x04"}.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "trace/fields.hpp"

namespace met {

// UTF-8 with no control code but tabs and line ends.
bool is_text(std::string_view bytes);

// Consumes the \xNN that `text` starts with. Nothing if it starts otherwise.
std::optional<char> take_hex_escape(std::string_view& text);

// A string if the bytes are text, and else the object. In it, all but printable ASCII is \xNN, and
// so is the backslash.
Value bytes_to_value(std::string_view bytes);

// From the object. Throws InputError.
std::string read_bytes(const Field& field);

}  // namespace met
