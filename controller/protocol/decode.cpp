#include "protocol/decode.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "protocol/client.hpp"
#include "protocol/framer.hpp"
#include "protocol/resp.hpp"
#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::string as_words(const Value& value) {
  if (value.array() == nullptr) return to_plain_text(value);
  std::vector<std::string> words;
  for (const Value& item : *value.array()) {
    const std::string* text = item.text();
    const bool needs_quotes = text != nullptr && (text->empty() || text->find(' ') != text->npos);
    words.push_back(needs_quotes ? '"' + *text + '"' : to_plain_text(item));
  }
  return joined(words, " ");
}

// Nothing unless the bytes are whole RESP values from start to end, so a burst can be tried too.
std::optional<std::string> resp_summary(std::string_view bytes) {
  std::vector<std::string> values;
  try {
    while (!bytes.empty()) {
      const size_t length = bytes.find_first_of("*+$:") == 0 ? resp_length(bytes) : 0;
      if (length == 0) return std::nullopt;
      values.push_back(as_words(decode_resp(bytes.substr(0, length))));
      bytes.remove_prefix(length);
    }
  } catch (const FramingError&) {
    return std::nullopt;
  }
  return joined(values, "; ");
}

std::string mqtt_summary(std::string_view bytes) {
  constexpr std::array kTypes{"(reserved)", "CONNECT",  "CONNACK",     "PUBLISH",
                              "PUBACK",     "PUBREC",   "PUBREL",      "PUBCOMP",
                              "SUBSCRIBE",  "SUBACK",   "UNSUBSCRIBE", "UNSUBACK",
                              "PINGREQ",    "PINGRESP", "DISCONNECT",  "AUTH"};
  const auto byte = [&](size_t at) -> size_t {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0;
  };
  const auto from = [&](size_t at) { return bytes.substr(std::min(at, bytes.size())); };
  size_t body = 1;
  while ((byte(body++) & 0x80U) != 0) {
  }
  const std::string_view type = kTypes.at(byte(0) >> 4U);
  if (type != "PUBLISH") return std::string(trimmed(fmt::format("{} {}", type, from(body))));
  const size_t topic_bytes = (byte(body) << 8U) | byte(body + 1);
  const size_t quality = (byte(0) >> 1U) & 3U;
  const size_t id_bytes = quality == 0 ? 0 : 2;
  return fmt::format("PUBLISH {} (QoS {}) {}", from(body + 2).substr(0, topic_bytes), quality,
                     from(body + 2 + topic_bytes + id_bytes));
}

// The first line and the body.
std::optional<std::string> http_summary(std::string_view bytes) {
  const std::string_view first = bytes.substr(0, bytes.find("\r\n"));
  const size_t head_end = bytes.find("\r\n\r\n");
  if (head_end == bytes.npos || (!first.starts_with("HTTP/1.") && !first.ends_with(" HTTP/1.1"))) {
    return std::nullopt;
  }
  return std::string(trimmed(fmt::format("{} {}", first, bytes.substr(head_end + 4))));
}

std::string decoded(std::string_view bytes, Framing::Kind framing) {
  if (framing == Framing::Kind::kMqtt) return mqtt_summary(bytes);
  if (auto text = resp_summary(bytes)) return *text;
  if (auto text = http_summary(bytes)) return *text;
  if (is_text(bytes) && !trimmed(bytes).empty()) {
    bytes = bytes.substr(0, bytes.find_last_not_of("\r\n") + 1);
  }
  return std::string(bytes);
}

std::string hex_dump(std::string_view bytes) {
  constexpr size_t kRowBytes = 16;
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += kRowBytes) {
    std::string numbers;
    std::string letters;
    for (const char letter : bytes.substr(at, kRowBytes)) {
      numbers += fmt::format("{:02x} ", static_cast<unsigned char>(letter));
      letters += letter >= ' ' && letter <= '~' ? letter : '.';
    }
    text += fmt::format("  {:06x}  {:48} {}\n", at, numbers, letters);
  }
  return text;
}

// One line stays beside its heading; several go below it.
std::string in_lines(std::string_view text, size_t max_bytes) {
  text = text.substr(0, text.find_last_not_of("\r\n") + 1);
  if (!is_text(text) || text.find('\n') == text.npos) return printable(text, max_bytes);
  std::string shown;
  for (std::string_view line : split(text, '\n')) {
    if (shown.size() > max_bytes) return shown + "\n  ... (" + counted(text.size(), "byte") + ")";
    if (line.ends_with('\r')) line.remove_suffix(1);
    shown += "\n  " + printable(line, max_bytes);
  }
  return shown;
}

}  // namespace

std::string summary_of(std::string_view bytes, Framing::Kind framing, size_t max_bytes) {
  const std::string text = decoded(bytes, framing);
  // An escaped byte takes four columns.
  return printable(text, is_text(text) ? max_bytes : max_bytes / 3);
}

std::string in_full(std::string_view bytes) {
  if (!is_text(bytes)) return hex_dump(bytes);
  std::string text;
  while (!bytes.empty()) {
    const std::string_view line = bytes.substr(0, std::min(bytes.find('\n'), bytes.size()) + 1);
    text += "  " + printable(line, SIZE_MAX) + "\n";
    bytes.remove_prefix(line.size());
  }
  return text;
}

std::string shown_reply(const ClientSettings& client, std::string_view reply, size_t max_bytes) {
  const Value value = decode_reply(client, reply);
  if (value.is_null()) return "(nil)";
  if (const std::string* text = value.text()) {
    return text->empty() ? "(empty)" : in_lines(*text, max_bytes);
  }
  const bool is_http = client.protocol == ClientSettings::Protocol::kHttp;
  if (const Value* status = is_http ? value.find("status") : nullptr) {
    return to_json(*status) + " " + in_lines(to_plain_text(*value.find("body")), max_bytes);
  }
  if (const Value* error = reply.starts_with('%') ? nullptr : value.find("error")) {
    return "(error) " + printable(to_plain_text(*error), max_bytes);
  }
  return printable(to_spaced_json(value), max_bytes);
}

}  // namespace met
