// A state is a heading like `State 2: <Add line 5, col 1 ...>`, which with -tool lacks the first
// word, and then its variables.
#include <fmt/core.h>

#include <cctype>

#include "model/foreign/readers.hpp"
#include "model/foreign/tlc_labels.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr size_t kMaxStateBytes = size_t{64} << 20U;

struct Heading {
  int64_t number = 0;
  std::string_view label;
};

std::optional<Heading> heading_of(std::string_view line) {
  if (line.ends_with(" violated by the initial state:")) return Heading{.number = 1};
  if (line.starts_with("State ")) line.remove_prefix(6);
  const size_t colon = line.find(": <");
  const auto number = parse_integer(line.substr(0, colon));
  if (colon == std::string_view::npos || !number) return std::nullopt;
  return Heading{.number = *number, .label = line.substr(colon + 3)};
}

// A build log may have them.
std::string without_colours(std::string_view line) {
  std::string plain;
  for (size_t code = 0; (code = line.find("\033[")) != std::string_view::npos;) {
    plain += line.substr(0, code);
    const size_t last = line.find_first_not_of("0123456789;", code + 2);
    line = last == std::string_view::npos ? "" : line.substr(last + 1);
  }
  return plain.append(line);
}

// TLC indents the further lines of a long value, and starts those of its own messages with a word.
bool continues_state(std::string_view line, size_t indent) {
  const std::string_view content = trimmed(line);
  if (content.starts_with("@!@!@") || heading_of(content)) return false;
  return content.empty() || std::isalnum(static_cast<unsigned char>(content.front())) == 0 ||
         static_cast<size_t>(content.data() - line.data()) > indent;
}

class OutputReader {
 public:
  explicit OutputReader(InputFile& file) : file_(file) {}

  std::vector<Behaviour> read() {
    while (const auto coloured = file_.next_line()) {
      const std::string line = without_colours(*coloured);
      const std::string_view content = trimmed(line);
      const bool starts_state = trimmed(text_).empty() && !heading_of(content);
      if (in_state_ && (starts_state || continues_state(line, indent_))) {
        text_.append(line) += '\n';
        if (text_.size() > kMaxStateBytes) fail(step().line, "a state may take at most 64 MiB");
        continue;
      }
      end_state();
      if (const auto heading = heading_of(content)) {
        indent_ = content.data() - line.data();
        begin_state(*heading);
      }
    }
    end_state();
    if (behaviours_.empty()) {
      throw InputError(file_.name() + ": no traces: TLC printed no counterexample here");
    }
    return std::move(behaviours_);
  }

 private:
  [[noreturn]] void fail(size_t line, std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", file_.name(), line, problem));
  }

  ForeignStep& step() { return behaviours_.back().back(); }

  void begin_state(const Heading& heading) {
    if (heading.number == 1) behaviours_.emplace_back();
    const int64_t wanted = behaviours_.empty() ? 1 : std::ssize(behaviours_.back()) + 1;
    if (heading.number != wanted) {
      fail(file_.line_number(), fmt::format("state {} is missing before this one", wanted));
    }
    behaviours_.back().push_back({.line = file_.line_number()});
    if (heading.number > 1) read_action_label(heading.label, step(), file_.name());
    in_state_ = true;
  }

  void end_state() {
    if (!std::exchange(in_state_, false)) return;
    step().variables = read_printed_state(text_, file_.name(), step().line + 1, false).variables;
    text_.clear();
    for (const Value::Member& variable : *behaviours_.back().front().variables.object()) {
      if (step().variables.find(variable.key) != nullptr) continue;
      fail(step().line,
           fmt::format("the state lacks {}: it is cut short, or TLC had -difftrace", variable.key));
    }
  }

  InputFile& file_;
  std::vector<Behaviour> behaviours_;
  bool in_state_ = false;
  // Of the heading, where a counterexample was pasted with an indent.
  size_t indent_ = 0;
  std::string text_;
};

}  // namespace

std::vector<Behaviour> read_tlc_output(InputFile& file) { return OutputReader(file).read(); }

}  // namespace met
