#include "check/history/edn.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr std::string_view kEdnSpace = " \t\r\n\f,";
constexpr std::string_view kEdnDelimiters = " \t\r\n\f,()[]{}\";";

class EdnReader {
 public:
  EdnReader(std::string_view text, const std::string& origin) : rest_(text), origin_(origin) {}

  void read_all(const std::function<void(const Value&)>& visit) {
    while (skip(0)) {
      if (rest_[0] != '[' && rest_[0] != '(') {
        visit(read(0));
        continue;
      }
      const char closer = take(1) == "[" ? ']' : ')';
      for (const int line = line_; !closes(closer, line, 0);) visit(read(1));
    }
  }

 private:
  [[noreturn]] void fail(std::string_view problem, int line) const {
    throw InputError(fmt::format("{}:{}: {}", origin_, line, problem));
  }

  std::string_view take(size_t count) {
    const std::string_view taken = rest_.substr(0, count);
    for (size_t i = 0; i < taken.size(); ++i) {
      const bool is_lone_return = taken[i] == '\r' && rest_.substr(i + 1, 1) != "\n";
      if (taken[i] == '\n' || is_lone_return) ++line_;
    }
    rest_.remove_prefix(taken.size());
    return taken;
  }

  // False at the end of the text.
  bool skip(int depth) {
    for (;;) {
      take(rest_.find_first_not_of(kEdnSpace));
      if (rest_.starts_with(';')) {
        take(rest_.find_first_of("\r\n"));
      } else if (rest_.starts_with("\xc2\xa0")) {
        take(2);
      } else if (rest_.starts_with("#_")) {
        take(2);
        read(depth + 1);
      } else {
        return !rest_.empty();
      }
    }
  }

  bool closes(char closer, int opened_at, int depth) {
    if (!skip(depth)) fail(fmt::format("the file ends before the {} for this", closer), opened_at);
    if (rest_[0] != closer) return false;
    take(1);
    return true;
  }

  Value::Array read_items(char closer, int depth) {
    Value::Array items;
    for (const int line = line_; !closes(closer, line, depth);) items.push_back(read(depth + 1));
    return items;
  }

  Value read_map(int depth) {
    const int line = line_;
    Value::Array items = read_items('}', depth);
    if (items.size() % 2 != 0) fail("a key of this map has no value", line);
    Value::Object members;
    std::vector<std::string> keys;
    for (size_t i = 0; i < items.size(); i += 2) {
      members.push_back({keys.emplace_back(to_plain_text(items[i])), std::move(items[i + 1])});
    }
    std::ranges::sort(keys);
    if (const auto twice = std::ranges::adjacent_find(keys); twice != keys.end()) {
      fail(fmt::format(R"(the key "{}" stands twice)", printable(*twice)), line);
    }
    return members;
  }

  // Its escapes are JSON's, but it may also hold line ends and tabs as they are.
  Value read_string() {
    const int line = line_;
    size_t end = 1;
    while (end < rest_.size() && rest_[end] != '"') end += rest_[end] == '\\' ? 2 : 1;
    if (end >= rest_.size()) fail("a string is left open", line);
    const std::string_view quoted = take(end + 1);
    if (quoted.find('\\') == quoted.npos) return std::string(quoted.substr(1, end - 1));
    std::string json;
    for (const char letter : quoted) {
      const auto byte = static_cast<unsigned char>(letter);
      json += byte < ' ' ? fmt::format("\\u{:04x}", byte) : std::string(1, letter);
    }
    try {
      return parse_json(json, origin_);
    } catch (const InputError&) {
      fail("a string has an escape that means nothing", line);
    }
  }

  Value read_word() {
    // A character such as \( starts with a delimiter of its own.
    const size_t end = rest_.find_first_of(kEdnDelimiters, rest_[0] == '\\' ? 2 : 0);
    if (end == 0) fail(fmt::format("this {} closes nothing", rest_[0]), line_);
    std::string_view word = take(end);
    if (word == "nil") return {};
    if (word == "true" || word == "false") return word == "true";
    if (word[0] == ':' || word[0] == '\\') return std::string(word.substr(1));
    std::string_view number = word.substr(word[0] == '+' ? 1 : 0);
    if (number.ends_with('N') || number.ends_with('M')) number.remove_suffix(1);
    if (const auto integer = parse_integer(number)) return *integer;
    // As in JSON, an integer beyond 64 bits keeps its digits.
    if (!number.empty() && number.find_first_not_of("-0123456789") == number.npos) {
      return std::string(number);
    }
    double real = NAN;
    const bool is_real = std::from_chars(number.begin(), number.end(), real).ptr == number.end();
    return is_real && std::isfinite(real) ? Value(real) : Value(std::string(word));
  }

  Value read_here(int depth) {
    if (rest_.starts_with("#{")) {
      take(2);
      Value::Array items = read_items('}', depth);
      // Equal sets are to give equal lists.
      std::ranges::sort(items, {}, to_canonical_json);
      return items;
    }
    if (rest_.starts_with('#') && !rest_.starts_with("##")) {
      take(rest_.find_first_of(kEdnDelimiters));
      return read(depth + 1);
    }
    if (rest_[0] == '"') return read_string();
    if (rest_[0] != '{' && rest_[0] != '[' && rest_[0] != '(') return read_word();
    const char opener = take(1)[0];
    return opener == '{' ? read_map(depth) : read_items(opener == '[' ? ']' : ')', depth);
  }

  Value read(int depth) {
    if (depth > kMaxNesting)
      fail(fmt::format("values are nested over {} deep", kMaxNesting), line_);
    if (!skip(depth)) fail("the file ends where a value should be", line_);
    const int line = line_;
    Value value = read_here(depth);
    value.set_line(line);
    return value;
  }

  std::string_view rest_;
  const std::string& origin_;
  int line_ = 1;
};

}  // namespace

void for_each_edn_item(std::string_view text, const std::string& origin,
                       const std::function<void(const Value&)>& visit) {
  EdnReader(text, origin).read_all(visit);
}

}  // namespace met
