#include "trace/bytes.hpp"

#include <fmt/core.h>

#include <charconv>

#include "support/text.hpp"

namespace met {
namespace {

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

}  // namespace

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
    auto byte = static_cast<unsigned char>(rest[0]);
    const std::string_view piece = rest.substr(0, byte == '\\' ? 4 : 1);
    if (byte == '\\' && (piece.size() < 4 || piece[1] != 'x' ||
                         std::from_chars(&piece[2], piece.end(), byte, 16).ptr != piece.end())) {
      field.fail(fmt::format(R"("{}" is no escape: write \xNN, and \x5c for a backslash)",
                             printable(piece)));
    }
    bytes += static_cast<char>(byte);
    rest.remove_prefix(piece.size());
  }
  return bytes;
}

}  // namespace met
