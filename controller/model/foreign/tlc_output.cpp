// A state is a heading like `State 2: <Add line 5, col 1 ...>`, which with -tool lacks the first
// word, and then its variables.
#include <fmt/core.h>

#include <cctype>

#include "model/foreign/readers.hpp"
#include "model/foreign/tlc_printed.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// All of a file's states are kept as values until the last is read.
constexpr size_t kMaxBytesOfAllStates = size_t{64} << 20U;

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

// Text that is copied from a web page has no-break spaces.
std::string with_plain_spaces(std::string_view line) {
  constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
  std::string plain;
  for (bool in_string = false; !line.empty();) {
    const bool is_space = !in_string && line.starts_with(kNoBreakSpace);
    in_string = in_string != (line.front() == '"');
    const std::string_view taken =
        line.substr(0, is_space || (in_string && line.front() == '\\') ? 2 : 1);
    plain += is_space ? " " : taken;
    line.remove_prefix(taken.size());
  }
  return plain;
}

// TLC indents the further lines of a long value, and starts those of its own messages with a word.
bool continues_state(std::string_view line, size_t indent) {
  const std::string_view content = trimmed(line);
  if (content.starts_with("@!@!@") || heading_of(content)) return false;
  return content.empty() || std::isalnum(static_cast<unsigned char>(content.front())) == 0 ||
         static_cast<size_t>(content.data() - line.data()) > indent;
}

bool contains(std::string_view line, std::string_view part) {
  return line.find(part) != std::string_view::npos;
}

// States alone may have been pasted. With one of these it is TLC's output, which has an end.
bool announces_more(std::string_view line) {
  return contains(line, "TLC2 Version ") || contains(line, "behavior up to this point is:") ||
         contains(line, "constitutes a counter-example:");
}

bool is_summary(std::string_view line) {
  return line.starts_with("Finished in ") ||
         (contains(line, " states generated") && !line.starts_with("Progress") &&
          !line.starts_with("Finished computing"));
}

class OutputReader {
 public:
  explicit OutputReader(InputFile& file) : file_(file), printed_(file.name(), false) {}

  std::vector<Behaviour> read() {
    while (const auto coloured = file_.next_line()) {
      const std::string line = with_plain_spaces(without_colours(*coloured));
      const std::string_view content = trimmed(line);
      if (in_state_ && (has_text_ ? continues_state(line, indent_) : !heading_of(content))) {
        add_to_state(line);
        continue;
      }
      end_state();
      if (const auto heading = heading_of(content)) {
        indent_ = content.data() - line.data();
        begin_state(*heading);
      } else if (!content.empty()) {
        read_remark(content);
      }
    }
    end_state();
    if (behaviours_.empty()) {
      throw InputError(file_.name() + ": no traces: TLC printed no counterexample here");
    }
    require_end();
    return std::move(behaviours_);
  }

 private:
  ForeignStep& step() { return behaviours_.back().back(); }

  void begin_state(const Heading& heading) {
    if (heading.number == 1) behaviours_.emplace_back();
    const int64_t wanted = behaviours_.empty() ? 1 : std::ssize(behaviours_.back()) + 1;
    if (heading.number != wanted) {
      printed_.fail(file_.line_number(),
                    fmt::format("state {} is missing before this one", wanted));
    }
    behaviours_.back().push_back({.line = file_.line_number()});
    if (heading.number > 1) printed_.action(heading.label, step());
    in_state_ = true;
    ends_in_heading_ = false;
  }

  void add_to_state(std::string_view line) {
    text_.append(line) += '\n';
    has_text_ = has_text_ || !trimmed(line).empty();
    printed_.require_size(text_, step().line);
    bytes_of_states_ += line.size() + 1;
    if (bytes_of_states_ > kMaxBytesOfAllStates) {
      printed_.fail(step().line, "the states of one file may take at most 64 MiB");
    }
  }

  void end_state() {
    if (!std::exchange(in_state_, false)) return;
    step().variables = printed_.state(text_, step().line + 1).variables;
    text_.clear();
    has_text_ = false;
  }

  void read_remark(std::string_view line) {
    // The output of another run follows.
    if (contains(line, "TLC2 Version ") && !behaviours_.empty()) require_end();
    awaits_summary_ = announces_more(line) || (awaits_summary_ && !is_summary(line));
    ends_in_heading_ = !behaviours_.empty() &&
                       fmt::format("State {}: <", behaviours_.back().size() + 1).starts_with(line);
  }

  void require_end() const {
    if (!awaits_summary_ && !ends_in_heading_) return;
    printed_.fail(file_.line_number(),
                  R"(TLC's output is cut short. Keep all up to its "states generated", or else )"
                  "only the states");
  }

  InputFile& file_;
  PrintedValues printed_;
  std::vector<Behaviour> behaviours_;
  bool awaits_summary_ = false;
  bool ends_in_heading_ = false;
  size_t bytes_of_states_ = 0;
  bool in_state_ = false;
  bool has_text_ = false;
  // Of the heading, where a counterexample was pasted with an indent.
  size_t indent_ = 0;
  std::string text_;
};

}  // namespace

std::vector<Behaviour> read_tlc_output(InputFile& file) { return OutputReader(file).read(); }

}  // namespace met
