#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include <algorithm>
#include <utility>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// The parser keeps several copies of the one that it reads.
constexpr size_t kMaxTokenBytes = size_t{64} << 20;

// Hands the text to the parser, with one space for each run of what people's files have between
// values: white space, comments, a trailing comma, and the no-break spaces of text copied from a
// web page. It also knows the line, which the parser does not report.
class TidyText {
 public:
  // What the parser reads through; with no text, the end.
  struct Iterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = char;

    char operator*() const { return text->letter_; }
    Iterator& operator++() {
      text->advance();
      return *this;
    }
    bool operator==(const Iterator& /*end*/) const { return text->at_ == text->text_.size(); }

    TidyText* text = nullptr;
  };

  TidyText(std::string_view text, const std::string& origin) : text_(text), origin_(origin) {
    advance();
  }

  // From the last letter that the parser took.
  [[nodiscard]] std::string_view rest() const { return text_.substr(taken_); }

  int line() {
    for (; counted_ < taken_; ++counted_) {
      const char letter = text_[counted_];
      if (letter == '\n' || (letter == '\r' && text_[counted_ + 1] != '\n')) ++line_;
    }
    return line_;
  }

  [[noreturn]] void fail(const std::string& problem, int at_line = 0) {
    throw InputError(fmt::format("{}:{}: {}", origin_, at_line == 0 ? line() : at_line, problem));
  }

 private:
  [[nodiscard]] size_t end_of_gap(size_t at) const {
    while (at < text_.size()) {
      const std::string_view rest = text_.substr(at);
      if (rest[0] == ' ' || rest[0] == '\n' || rest[0] == '\r' || rest[0] == '\t') {
        ++at;
      } else if (rest.starts_with("\xc2\xa0")) {
        at += 2;
      } else if (rest.starts_with("//")) {
        const auto ends_line = [](char letter) { return letter == '\n' || letter == '\r'; };
        at += std::ranges::find_if(rest, ends_line) - rest.begin();
      } else if (const size_t end = rest.starts_with("/*") ? rest.find("*/", 2) : rest.npos;
                 end != rest.npos) {
        at += end + 2;
      } else {
        break;
      }
    }
    return at;
  }

  void advance() {
    taken_ = std::exchange(at_, next_);
    if (at_ == text_.size()) return;
    letter_ = text_[next_++];
    if (at_ - token_start_ > kMaxTokenBytes) {
      fail(fmt::format("a string or number is over the limit of {} MB", kMaxTokenBytes >> 20));
    }
    if (!is_in_string_) return leave_out_gap();
    is_in_string_ = is_escaped_ || letter_ != '"';
    is_escaped_ = !is_escaped_ && letter_ == '\\';
  }

  void leave_out_gap() {
    size_t end = end_of_gap(at_);
    if (letter_ == ',' && before_ != '[' && before_ != '{') {
      const size_t after = end_of_gap(next_);
      if (after < text_.size() && (text_[after] == ']' || text_[after] == '}')) end = after;
    }
    if (end != at_) {
      letter_ = ' ';
      next_ = end;
    } else {
      before_ = letter_;
    }
    is_in_string_ = letter_ == '"';
    if (letter_ == ' ' || letter_ == ',' || letter_ == ':') token_start_ = next_;
  }

  std::string_view text_;
  const std::string& origin_;
  // The places of the last letter that was taken, of `letter_`, and of the one after it.
  size_t taken_ = 0;
  size_t at_ = 0;
  size_t next_ = 0;
  char letter_ = 0;
  // The last that is neither in a string nor left out.
  char before_ = '[';
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  size_t token_start_ = 0;
  size_t counted_ = 0;
  int line_ = 1;
};

// `rest` starts where the parser stopped.
std::string_view likely_fix(std::string_view problem, std::string_view rest) {
  const auto says = [&](std::string_view part) { return problem.find(part) != problem.npos; };
  problem = problem.substr(0, problem.find("; last read"));
  if (rest.starts_with("\xe2\x80") || rest.starts_with('\'')) {
    return ". Strings need straight double quotes";
  }
  if (says("UTF-8")) return ". Save the file as UTF-8";
  if (says("after backslash")) return R"(. Write a backslash as \\)";
  if (says("unexpected end of input") || says("missing closing quote")) return ". Is it cut short?";
  if (rest.starts_with("/*")) return ". This comment lacks its */";
  return rest.starts_with('#') ? ". A comment starts with //" : "";
}

class Builder {
 public:
  Builder(std::string_view text, const std::string& origin) : text_(text, origin) {}

  Value build() {
    nlohmann::json::sax_parse(TidyText::Iterator{&text_}, TidyText::Iterator{}, this);
    // The parser takes a zero byte for the end.
    if (text_.rest().starts_with('\0')) text_.fail("not JSON: there is a zero byte");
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
      text_.fail(fmt::format("the key \"{}\" stands twice; keep one", printable((*twin)->key)),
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
    text_.fail(
        fmt::format("not JSON: {}{}", printable(problem), likely_fix(problem, text_.rest())));
  }

 private:
  void admit(Value& value) {
    if (++values_ > kMaxValues) {
      text_.fail(fmt::format("over the limit of {} values", with_commas(kMaxValues)));
    }
    value.set_line(text_.line());
  }

  bool add(Value value) {
    admit(value);
    return attach(std::move(value));
  }

  bool open(Value container) {
    if (open_.size() >= kMaxNesting) text_.fail(fmt::format("nested over {} deep", kMaxNesting));
    admit(container);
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

  TidyText text_;
  size_t values_ = 0;
  std::vector<Value> open_;
  Value root_;
};

}  // namespace

Value parse_json(std::string_view text, const std::string& origin) {
  return Builder(text, origin).build();
}

}  // namespace met
