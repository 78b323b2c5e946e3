#include "cluster/resp.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "cluster/framer.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr std::string_view kTypes = "$*+:-_#,(!=%~>|";

bool is_blob(char type) { return type == '$' || type == '!' || type == '='; }
bool is_pairs(char type) { return type == '%' || type == '|'; }
bool is_container(char type) { return type == '*' || type == '~' || type == '>' || is_pairs(type); }

// A scalar whole, or just the header of a container.
struct Item {
  char type = 0;
  std::string_view text;
  // -1 is RESP 2's null.
  int64_t count = 0;
};

// Consumes the item; false if it is not all there.
bool take_item(std::string_view& bytes, Item& item) {
  if (bytes.empty()) return false;
  if (kTypes.find(bytes[0]) == std::string_view::npos) throw FramingError("this is no RESP", bytes);
  const size_t end = bytes.find('\n');
  if (end == std::string_view::npos) return false;
  if (bytes[end - 1] != '\r') throw FramingError("a RESP line lacks its CR", bytes);
  item = {.type = bytes[0], .text = bytes.substr(1, end - 2)};
  size_t size = end + 1;
  if (is_blob(item.type) || is_container(item.type)) {
    item.count = parse_integer(item.text).value_or(-2);
    if (item.count < -1 || item.count > static_cast<int64_t>(kMaxMessageBytes)) {
      throw FramingError("a RESP length is no number in range", bytes);
    }
  }
  if (is_blob(item.type) && item.count >= 0) {
    item.text = bytes.substr(size, item.count);
    size += item.count + 2;
    if (size > bytes.size()) return false;
    if (bytes.substr(size - 2, 2) != "\r\n") throw FramingError("a RESP string overruns", bytes);
  }
  bytes.remove_prefix(size);
  return true;
}

Value decode_scalar(const Item& item) {
  const std::string text(item.text);
  switch (item.type) {
    case '_': return {};
    case '#': return text == "t";
    case '-':
    case '!': return Value::Object{{"error", text}};
    case '=': return text.substr(std::min(text.size(), std::string_view("txt:").size()));
    case ':':
    case '(': return parse_integer(text) ? Value(*parse_integer(text)) : Value(text);
    case ',': {
      double real = NAN;
      std::from_chars(item.text.begin(), item.text.end(), real);
      return std::isfinite(real) ? Value(real) : Value(text);
    }
    default: return text;
  }
}

Value take_value(std::string_view& bytes, int depth) {
  Item item;
  if (depth > kMaxNesting) throw FramingError("RESP is nested too deep", bytes);
  if (!take_item(bytes, item)) throw FramingError("RESP is cut short", bytes);
  if (item.count < 0) return {};
  if (!is_container(item.type)) return decode_scalar(item);
  Value container = is_pairs(item.type) ? Value(Value::Object()) : Value(Value::Array());
  for (int64_t i = 0; i < item.count; ++i) {
    Value value = take_value(bytes, depth + 1);
    if (is_pairs(item.type)) {
      container.set(to_plain_text(value), take_value(bytes, depth + 1));
    } else {
      container.array()->push_back(std::move(value));
    }
  }
  // Attributes only annotate the value that follows them.
  if (item.type == '|') return take_value(bytes, depth + 1);
  return container;
}

}  // namespace

size_t resp_length(std::string_view bytes) {
  if (bytes.empty()) return 0;
  if (kTypes.find(bytes[0]) == std::string_view::npos) return bytes.find('\n') + 1;
  std::string_view rest = bytes;
  for (int64_t missing = 1; missing > 0; --missing) {
    Item item;
    if (!take_item(rest, item)) return 0;
    if (is_container(item.type) && item.count > 0) {
      missing += item.count * (is_pairs(item.type) ? 2 : 1);
    }
    if (item.type == '|') ++missing;
  }
  return bytes.size() - rest.size();
}

Value decode_resp(std::string_view bytes) {
  if (!bytes.empty() && kTypes.find(bytes[0]) == std::string_view::npos) {
    return std::string(trimmed(bytes));
  }
  return take_value(bytes, 0);
}

std::string encode_resp(const std::vector<std::string>& words) {
  std::string bytes = fmt::format("*{}\r\n", words.size());
  for (const std::string& word : words) bytes += fmt::format("${}\r\n{}\r\n", word.size(), word);
  return bytes;
}

}  // namespace met
