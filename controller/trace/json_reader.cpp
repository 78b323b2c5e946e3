#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cctype>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// The parser reports no positions, but this tells how far it has read.
struct WatchedIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  reference operator*() const { return *at; }
  WatchedIterator& operator++() {
    *last_read = at++;
    return *this;
  }
  bool operator==(const WatchedIterator& other) const { return at == other.at; }

  const char* at;
  const char** last_read;
};

class Builder {
 public:
  Builder(std::string_view text, const std::string& origin)
      : text_(text), origin_(origin), last_read_(text.begin()), counted_(text.begin()) {}

  Value build() {
    nlohmann::json::sax_parse(WatchedIterator{text_.begin(), &last_read_},
                              WatchedIterator{text_.end(), &last_read_}, this,
                              nlohmann::json::input_format_t::json, true, true);
    // The parser takes a zero byte for the end.
    if (last_read_ < text_.end() && *last_read_ == 0) fail("not JSON: there is a zero byte");
    return std::move(root_);
  }

  bool null() { return add({}); }
  bool boolean(bool value) { return add(value); }
  bool number_integer(int64_t value) { return add(value); }
  bool number_unsigned(uint64_t value) { return add(value); }
  bool number_float(double value, const std::string& digits) {
    const bool huge_integer = digits.find_first_of(".eE") == std::string::npos;
    return huge_integer ? add(digits) : add(value);
  }
  bool string(std::string& value) { return add(value); }
  static bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
  bool start_object(size_t /*count*/) { return open(Value::Object()); }
  bool start_array(size_t /*count*/) { return open(Value::Array()); }

  bool key(std::string& name) {
    open_.back().object()->push_back({name, {}});
    return true;
  }

  bool end_object() {
    std::vector<const Value::Member*> members;
    for (const Value::Member& member : *open_.back().object()) members.push_back(&member);
    std::ranges::sort(members, {}, &Value::Member::key);
    const auto twin = std::ranges::adjacent_find(members, {}, &Value::Member::key);
    if (twin != members.end()) {
      fail(fmt::format("the key \"{}\" stands twice; keep one", printable((*twin)->key)),
           std::max(twin[0]->value.line(), twin[1]->value.line()));
    }
    return end_array();
  }

  bool end_array() {
    Value done = std::move(open_.back());
    open_.pop_back();
    return attach(std::move(done));
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const nlohmann::json::exception& error) {
    std::string_view problem = error.what();
    const size_t start = problem.find(" - ");
    problem.remove_prefix(start == std::string_view::npos ? problem.find("] ") + 2 : start + 3);
    const std::string_view rest(last_read_, text_.end());
    std::string_view hint;
    if (rest.starts_with("\xe2\x80") || rest.starts_with('\'')) {
      hint = ". Strings need straight double quotes";
    } else if (problem.find("UTF-8") != std::string_view::npos) {
      hint = ". Save the file as UTF-8";
    }
    fail(fmt::format("not JSON: {}{}", printable(problem), hint));
  }

 private:
  int line() {
    line_ += static_cast<int>(std::count(counted_, last_read_, '\n'));
    counted_ = last_read_;
    return line_;
  }

  [[noreturn]] void fail(const std::string& problem, int at_line = 0) {
    throw InputError(fmt::format("{}:{}: {}", origin_, at_line == 0 ? line() : at_line, problem));
  }

  bool add(Value value) {
    value.set_line(line());
    return attach(std::move(value));
  }

  bool open(Value container) {
    if (open_.size() >= kMaxNesting) fail(fmt::format("nested over {} deep", kMaxNesting));
    container.set_line(line());
    open_.push_back(std::move(container));
    return true;
  }

  bool attach(Value value) {
    if (open_.empty()) {
      root_ = std::move(value);
    } else if (Value::Array* array = open_.back().array()) {
      array->push_back(std::move(value));
    } else {
      open_.back().object()->back().value = std::move(value);
    }
    return true;
  }

  std::string_view text_;
  const std::string& origin_;
  const char* last_read_;
  const char* counted_;
  int line_ = 1;
  std::vector<Value> open_;
  Value root_;
};

// Blanks what people's files have between values and the parser does not take: trailing commas,
// and the no-break spaces of text copied from a web page.
std::string tidied(std::string_view original) {
  std::string text(original);
  size_t comma = std::string::npos;
  char before = '[';
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view rest = original.substr(at);
    if (rest.starts_with("//")) {
      at = std::min(text.find_first_of("\r\n", at), text.size());
    } else if (rest.starts_with("/*")) {
      at = std::min(text.find("*/", at + 2), text.size()) + 1;
    } else if (rest.starts_with("\xc2\xa0")) {
      text.replace(at++, 2, "  ");
    } else if (std::isspace(static_cast<unsigned char>(text[at])) == 0) {
      if ((text[at] == ']' || text[at] == '}') && comma != std::string::npos) text[comma] = ' ';
      comma = text[at] == ',' && before != '[' && before != '{' ? at : std::string::npos;
      before = text[at];
      if (before != '"') continue;
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1 : 0;
    }
  }
  return text;
}

}  // namespace

Value parse_json(std::string_view text, const std::string& origin) {
  try {
    return Builder(text, origin).build();
  } catch (const InputError&) {
    const std::string second_try = tidied(text);
    return Builder(second_try, origin).build();
  }
}

}  // namespace met
