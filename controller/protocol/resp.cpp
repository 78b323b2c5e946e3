#include "protocol/resp.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <utility>

#include "support/flat_map.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// A streamed string comes in pieces, and a streamed container closes with an end.
constexpr char kPiece = ';';
constexpr char kEnd = '.';
constexpr int64_t kNull = -1;

bool is_among(char type, std::string_view types) { return types.find(type) != types.npos; }
bool is_type(char type) { return is_among(type, "$*+:-_#,(!=%~>|"); }
bool is_blob(char type) { return type == '$' || type == '!' || type == '=' || type == kPiece; }
bool is_pairs(char type) { return type == '%' || type == '|'; }
bool is_container(char type) { return type == '*' || type == '~' || type == '>' || is_pairs(type); }

// A scalar whole, or just the header of a container.
struct Item {
  char type = 0;
  std::string_view text;
  int64_t count = 0;
  bool is_streamed = false;
};

std::string_view without_plus(std::string_view number) {
  return number.substr(number.starts_with('+') && !number.starts_with("+-") ? 1 : 0);
}

bool is_well_formed(const Item& item) {
  std::string_view text = without_plus(item.text);
  switch (item.type) {
    case '_':
    case kEnd: return item.text.empty();
    case '#': return item.text == "t" || item.text == "f";
    case '=': return item.text.size() > 3 && item.text[3] == ':';
    case ':':
    case '(':
      if (text.starts_with('-')) text.remove_prefix(1);
      return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
    case ',': {
      double real = 0;
      return !text.empty() && std::from_chars(text.begin(), text.end(), real).ptr == text.end();
    }
    default: return true;
  }
}

void read_count(Item& item, std::string_view bytes) {
  item.is_streamed = item.text == "?" && is_among(item.type, "$*%~");
  if (item.is_streamed) return;
  item.count = parse_integer(item.text).value_or(kNull - 1);
  const int64_t least = item.type == '$' || item.type == '*' ? kNull : 0;
  const auto most = static_cast<int64_t>(is_blob(item.type) ? kMaxMessageBytes : kMaxValues);
  if (item.count < least || item.count > most) {
    throw FramingError(fmt::format("a RESP length is no number up to {}", with_commas(most)),
                       bytes);
  }
}

// Consumes the item, whose first line must be there; false if the rest is not.
bool take_item(std::string_view& bytes, Item& item) {
  const size_t end = bytes.find('\n');
  if (bytes[end - 1] != '\r') throw FramingError("a RESP line lacks its CR", bytes);
  item = {.type = bytes[0], .text = bytes.substr(1, end - 2)};
  size_t size = end + 1;
  if (is_blob(item.type) || is_container(item.type)) read_count(item, bytes);
  // The empty piece that ends a streamed string has no second line.
  if (is_blob(item.type) && !item.is_streamed && item.count >= (item.type == kPiece ? 1 : 0)) {
    item.text = bytes.substr(size, item.count);
    size += item.count + 2;
    if (size > bytes.size()) return false;
    if (bytes.substr(size - 2, 2) != "\r\n") throw FramingError("a RESP string overruns", bytes);
  }
  if (!is_well_formed(item)) throw FramingError("a RESP value does not fit its type", bytes);
  bytes.remove_prefix(size);
  return true;
}

class RespScanner final : public Scanner {
 public:
  size_t message_length(std::string_view bytes) override {
    while (scanned_ < bytes.size()) {
      const char type = bytes[scanned_];
      const bool is_inline = scanned_ == 0 && !is_type(type);
      if (!is_inline && !may_follow(type)) {
        throw FramingError("this is no RESP", bytes.substr(scanned_));
      }
      searched_ = std::min(bytes.find('\n', std::max(searched_, scanned_)), bytes.size());
      if (searched_ == bytes.size()) break;
      if (is_inline) return std::exchange(searched_, 0) + 1;
      std::string_view rest = bytes.substr(scanned_);
      Item item;
      if (!take_item(rest, item)) break;
      scanned_ = bytes.size() - rest.size();
      if (ends_message(item, bytes)) {
        searched_ = items_ = 0;
        return std::exchange(scanned_, 0);
      }
    }
    return 0;
  }

 private:
  struct Open {
    char type;
    bool is_streamed;
    // Of a streamed one, it counts down from 0.
    int64_t missing;
  };

  [[nodiscard]] bool may_follow(char type) const {
    if (open_.empty() || !open_.back().is_streamed) return is_type(type);
    const Open& open = open_.back();
    if (open.type == '$') return type == kPiece;
    return is_type(type) || (type == kEnd && (!is_pairs(open.type) || open.missing % 2 == 0));
  }

  bool ends_message(const Item& item, std::string_view bytes) {
    if (++items_ > kMaxValues) {
      throw FramingError(fmt::format("RESP holds over {} values", with_commas(kMaxValues)), bytes);
    }
    if (item.type == kPiece && item.count != 0) return false;
    if (item.type == kPiece || item.type == kEnd) open_.pop_back();
    // Attributes only annotate the value that follows them.
    const int64_t inner = (item.count * (is_pairs(item.type) ? 2 : 1)) + (item.type == '|' ? 1 : 0);
    if (item.is_streamed || (is_container(item.type) && inner > 0)) {
      if (open_.size() == kMaxNesting) {
        throw FramingError(fmt::format("RESP is nested over {} deep", kMaxNesting), bytes);
      }
      open_.push_back({item.type, item.is_streamed, inner});
      return false;
    }
    while (!open_.empty() && --open_.back().missing == 0) open_.pop_back();
    return open_.empty();
  }

  // From the start of the message: the end of its last whole item, and where no line end is.
  size_t scanned_ = 0;
  size_t searched_ = 0;
  size_t items_ = 0;
  std::vector<Open> open_;
};

Value decode_scalar(const Item& item) {
  const std::string text(item.text);
  const std::string_view number = without_plus(item.text);
  switch (item.type) {
    case '_': return {};
    case '#': return text == "t";
    case '-':
    case '!': return Value::Object{{"error", text}};
    case '=': return text.substr(std::string_view("txt:").size());
    case ':':
    case '(': return parse_integer(number) ? Value(*parse_integer(number)) : std::string(number);
    case ',': {
      double real = NAN;
      std::from_chars(number.begin(), number.end(), real);
      return std::isfinite(real) ? Value(real) : Value(text);
    }
    default: return text;
  }
}

Value object_of(Value::Array keys_and_values) {
  Value::Object members;
  FlatMap<std::string, size_t> places;
  for (size_t i = 0; i < keys_and_values.size(); i += 2) {
    const auto [place, is_new] =
        places.try_emplace(to_plain_text(keys_and_values[i]), members.size());
    if (is_new) members.push_back({place->first, {}});
    members[place->second].value = std::move(keys_and_values[i + 1]);
  }
  return members;
}

// Of bytes that the scanner has taken.
Value take_value(std::string_view& bytes) {
  Item item;
  take_item(bytes, item);
  if (item.count == kNull) return {};
  if (item.type == '$' && item.is_streamed) {
    std::string text;
    while (take_item(bytes, item) && item.count != 0) text += item.text;
    return text;
  }
  if (!is_container(item.type)) return decode_scalar(item);
  const int64_t count = item.count * (is_pairs(item.type) ? 2 : 1);
  Value::Array values;
  while (item.is_streamed ? bytes[0] != kEnd : std::ssize(values) < count) {
    values.push_back(take_value(bytes));
  }
  if (Item end; item.is_streamed) take_item(bytes, end);
  if (item.type == '|') return take_value(bytes);
  return is_pairs(item.type) ? object_of(std::move(values)) : Value(std::move(values));
}

// Of a whole value.
std::string_view without_attributes(std::string_view bytes) {
  for (Item attributes; bytes[0] == '|' && take_item(bytes, attributes);) {
    for (int64_t i = 0; i < 2 * attributes.count; ++i) bytes.remove_prefix(resp_length(bytes));
  }
  return bytes;
}

// It follows the count of words and its own length.
std::string_view command_in(std::string_view request) {
  request.remove_prefix(request.find('\n', request.find('\n') + 1) + 1);
  return request.substr(0, request.find('\r'));
}

bool is_same_command(std::string_view one, std::string_view other) {
  const auto upper = [](unsigned char letter) { return std::toupper(letter); };
  return std::ranges::equal(one, other, {}, upper, upper);
}

}  // namespace

std::unique_ptr<Scanner> resp_scanner() { return std::make_unique<RespScanner>(); }

size_t resp_length(std::string_view bytes) { return RespScanner().message_length(bytes); }

Value decode_resp(std::string_view bytes) {
  if (!bytes.empty() && !is_type(bytes[0])) return std::string(trimmed(bytes));
  if (resp_length(bytes) == 0) throw FramingError("RESP is cut short", bytes);
  return take_value(bytes);
}

bool is_resp_error(std::string_view bytes) {
  if (!bytes.empty() && !is_type(bytes[0])) return false;
  try {
    if (resp_length(bytes) == 0) return true;
  } catch (const FramingError&) {
    return true;
  }
  bytes = without_attributes(bytes);
  return bytes[0] == '-' || bytes[0] == '!';
}

bool is_resp_push(std::string_view request, std::string_view bytes) {
  if ((bytes[0] != '>' && bytes[0] != '|') || resp_length(bytes) == 0) return false;
  if (without_attributes(bytes)[0] != '>') return false;

  const Value push = decode_resp(bytes);
  return push.array()->empty() ||
         !is_same_command(to_plain_text(push.array()->front()), command_in(request));
}

bool is_resp_handshake(std::string_view request) {
  const std::string_view command = command_in(request);
  constexpr std::array kCommands{"AUTH", "HELLO", "SELECT", "READONLY"};
  return std::ranges::any_of(kCommands,
                             [&](const char* each) { return is_same_command(each, command); });
}

std::string encode_resp(const std::vector<std::string>& words) {
  std::string bytes = fmt::format("*{}\r\n", words.size());
  for (const std::string& word : words) bytes += fmt::format("${}\r\n{}\r\n", word.size(), word);
  return bytes;
}

}  // namespace met
