#include "model/tla_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "model/tla_json.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr uint64_t kMaxIntervalMembers = 100'000;
// Leaves room for the levels of a trace file around a value, which must be read again.
constexpr int kMaxDepth = kMaxNesting - 10;

// TLC prints a function on words like "Zürich" as a record.
bool is_word_letter(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') ||
         (letter >= 'A' && letter <= 'Z') || letter == '_' ||
         static_cast<unsigned char>(letter) >= 0x80;
}

std::string unescaped(std::string_view text) {
  constexpr std::string_view kLetters = "ntrf";
  constexpr std::string_view kMeanings = "\n\t\r\f";
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    const size_t escape = text[i] == '\\' ? kLetters.find(text[++i]) : std::string_view::npos;
    plain += escape == std::string_view::npos ? text[i] : kMeanings[escape];
  }
  return plain;
}

// What MetObject makes of a function that has become an array.
Value keyed_from_one(Value::Array items) {
  Value::Object members;
  for (Value& item : items)
    members.push_back({std::to_string(members.size() + 1), std::move(item)});
  return members;
}

struct ValueMaker {
  using Made = Value;
  static Value integer(int64_t number) { return number; }
  static Value text(std::string_view escaped) { return unescaped(escaped); }
  static Value name(std::string_view name) {
    return name == "TRUE" || name == "FALSE" ? Value(name == "TRUE") : Value(std::string(name));
  }
  struct Set {
    void add(Value member) { members.push_back(std::move(member)); }
    Value finish() { return set_value(std::move(members)); }
    Value::Array members;
  };
  struct Function {
    void add(Value key, Value value) { pairs.emplace_back(std::move(key), std::move(value)); }
    Value finish() {
      if (pairs.size() == 1 && pairs[0].first == "metNull") return {};
      if (pairs.size() == 1 && pairs[0].first == "metObject") {
        Value& function = pairs[0].second;
        if (function.array() == nullptr) return std::move(function);
        return keyed_from_one(std::move(*function.array()));
      }
      return function_value(std::move(pairs));
    }
    std::vector<std::pair<Value, Value>> pairs;
  };
};

// A collection is the sum of its members, so that their order makes no difference. Tuples and
// records are functions, as in TLA+.
struct DigestMaker {
  using Made = Digest;
  enum Kind : uint8_t { kInteger = 1, kName, kSet, kFunction, kPair };

  static Digest stirred(Digest digest, Kind kind) {
    return {mixed(digest.low + kind * 0x9e3779b97f4a7c15), mixed(digest.high - kind)};
  }
  static Digest sum(Digest one, Digest other) {
    return {one.low + other.low, one.high + other.high};
  }

  static Digest integer(int64_t number) {
    const auto bits = static_cast<uint64_t>(number);
    return stirred({bits, bits * 0xd6e8feb86659fd93}, kInteger);
  }
  static Digest text(std::string_view escaped) { return digest_bytes(escaped); }
  static Digest name(std::string_view name) { return stirred(digest_bytes(name), kName); }
  struct Set {
    void add(Digest member) { total = sum(total, member); }
    [[nodiscard]] Digest finish() const { return stirred(total, kSet); }
    Digest total;
  };
  struct Function {
    void add(Digest key, Digest value) {
      total = sum(total, stirred(sum(stirred(key, kPair), value), kPair));
    }
    [[nodiscard]] Digest finish() const { return stirred(total, kFunction); }
    Digest total;
  };
};

template <typename Maker>
class Parser {
 public:
  using Made = Maker::Made;
  explicit Parser(TlaText& text) : text_(text) {}

  Made parse(int depth = 0) {
    if (depth > kMaxDepth) text_.fail(fmt::format("values nest deeper than {}", kMaxDepth));
    switch (text_.peek()) {
      case '"': return Maker::text(text_.quoted());
      case '{': return set(depth + 1);
      case '<': return tuple(depth + 1);
      case '[': return record(depth + 1);
      // It may become a list of pairs.
      case '(': return function(depth + 2);
      default: return atom();
    }
  }

 private:
  Made set(int depth) {
    typename Maker::Set made;
    text_.expect("{");
    if (text_.accept("}")) return made.finish();
    do {
      made.add(parse(depth));
    } while (text_.accept(","));
    text_.expect("}");
    return made.finish();
  }

  Made tuple(int depth) {
    typename Maker::Function made;
    text_.expect("<<");
    if (text_.accept(">>")) return made.finish();
    int64_t index = 0;
    do {
      made.add(Maker::integer(++index), parse(depth));
    } while (text_.accept(","));
    text_.expect(">>");
    return made.finish();
  }

  Made record(int depth) {
    typename Maker::Function made;
    text_.expect("[");
    if (text_.accept("]")) return made.finish();
    do {
      Made key = Maker::text(text_.word());
      text_.expect("|->");
      made.add(std::move(key), parse(depth));
    } while (text_.accept(","));
    text_.expect("]");
    return made.finish();
  }

  Made function(int depth) {
    typename Maker::Function made;
    text_.expect("(");
    do {
      Made key = parse(depth);
      text_.expect(":>");
      made.add(std::move(key), parse(depth));
    } while (text_.accept("@@"));
    text_.expect(")");
    return made.finish();
  }

  Made atom() {
    const std::string_view word = text_.word();
    if (word == "SUBSET")
      text_.fail("TLC left a large SUBSET unlisted. Write {s : s \\in SUBSET S}");
    int64_t first = 0;
    const auto [end, error] = std::from_chars(word.begin(), word.end(), first);
    if (end != word.end()) return Maker::name(word);
    if (error != std::errc()) text_.fail("the number is too large");
    return text_.accept("..") ? interval(first) : Maker::integer(first);
  }

  Made interval(int64_t first) {
    const auto last = parse_integer(text_.word());
    if (!last) text_.fail("an interval must end in a number");
    typename Maker::Set made;
    if (*last < first) return made.finish();
    text_.count_interval(first, *last);
    for (int64_t member = first;; ++member) {
      made.add(Maker::integer(member));
      if (member == *last) return made.finish();
    }
  }

  TlaText& text_;
};

}  // namespace

Value TlaText::value() { return Parser<ValueMaker>(*this).parse(); }

Digest TlaText::digest() { return Parser<DigestMaker>(*this).parse(); }

void TlaText::count_interval(int64_t first, int64_t last) {
  const uint64_t span = static_cast<uint64_t>(last) - static_cast<uint64_t>(first);
  if (span >= kMaxIntervalMembers - interval_members_) {
    fail(fmt::format("intervals may have at most {}", counted(kMaxIntervalMembers, "member")));
  }
  interval_members_ += span + 1;
}

void TlaText::expect_end() {
  if (peek() != 0) fail_expecting("the end");
}

std::string_view TlaText::word() {
  const bool negative = peek() == '-';
  const size_t start = at_;
  size_t end = start + (negative ? 1 : 0);
  const size_t first_letter = end;
  while (end < text_.size() && is_word_letter(text_[end])) ++end;
  if (end == first_letter) fail_expecting("a value");
  at_ = end;
  return text_.substr(start, end - start);
}

std::string_view TlaText::quoted() {
  expect("\"");
  for (size_t end = at_; end < text_.size(); end += text_[end] == '\\' ? 2 : 1) {
    if (text_[end] != '"') continue;
    const size_t start = std::exchange(at_, end + 1);
    return text_.substr(start, end - start);
  }
  fail("a string is left open");
}

void TlaText::fail(const std::string& problem) const {
  const std::string_view before = text_.substr(0, at_);
  const size_t end = at_ < text_.size() ? at_ : before.find_last_not_of(" \n");
  throw TlaError(problem, static_cast<int>(std::ranges::count(before.substr(0, end), '\n')));
}

void TlaText::fail_expecting(std::string_view token) const {
  const std::string_view rest = text_.substr(at_);
  fail(fmt::format(
      "expected {} but {}", token,
      rest.empty() ? "the text ends" : "found " + printable(rest.substr(0, rest.find('\n')), 40)));
}

TlaState::TlaState(std::string_view text) {
  TlaText cursor(text);
  cursor.accept("/\\");
  do {
    const std::string name(cursor.word());
    if (variables.find(name) != nullptr) cursor.fail(name + " is there twice");
    if (digests.size() == kMaxVariables) {
      cursor.fail("there may be at most " + counted(kMaxVariables, "variable"));
    }
    cursor.expect("=");
    digests.push_back(TlaText(cursor).digest());
    variables.set(name, cursor.value());
  } while (cursor.accept("/\\"));
  cursor.expect_end();
  interval_members = cursor.interval_members();
}

}  // namespace met
