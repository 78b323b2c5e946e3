#include "trace/bytes.hpp"

#include <fmt/core.h>

#include <charconv>

#include "support/text.hpp"

namespace met {

bool is_text(std::string_view bytes) {
  while (!bytes.empty()) {
    const size_t length = utf8_length(bytes);
    const auto first = static_cast<unsigned char>(bytes[0]);
    if (length == 0 || (first < ' ' && first != '\n' && first != '\r' && first != '\t'))
      return false;
    bytes.remove_prefix(length);
  }
  return true;
}

std::optional<char> take_hex_escape(std::string_view& text) {
  const std::string_view escape = text.substr(0, 4);
  unsigned char byte = 0;
  if (escape.size() < 4 || !escape.starts_with("\\x") ||
      std::from_chars(&escape[2], escape.end(), byte, 16).ptr != escape.end()) {
    return std::nullopt;
  }
  text.remove_prefix(escape.size());
  return static_cast<char>(byte);
}

Value bytes_to_value(std::string_view bytes) {
  if (is_text(bytes)) return std::string(bytes);
  std::string escaped;
  for (const char letter : bytes) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain = byte >= ' ' && byte < 0x7f && byte != '\\';
    escaped += is_plain ? std::string(1, letter) : fmt::format("\\x{:02x}", byte);
  }
  return Value::Object{{"bytes", std::move(escaped)}};
}

std::string read_bytes(const Field& field) {
  field.allow_keys({"bytes"});
  std::string bytes;
  for (std::string_view rest = field["bytes"].text(); !rest.empty();) {
    if (const auto byte = take_hex_escape(rest)) {
      bytes += *byte;
    } else if (rest[0] == '\\') {
      field.fail(fmt::format(R"("{}" is no escape: write \xNN, and \x5c for a backslash)",
                             printable(rest.substr(0, 4))));
    } else {
      bytes += rest[0];
      rest.remove_prefix(1);
    }
  }
  return bytes;
}

}  // namespace met
