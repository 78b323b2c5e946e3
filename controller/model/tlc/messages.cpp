#include "model/tlc/messages.hpp"

#include <algorithm>
#include <array>

#include "model/met_event.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// TLC's numbers for its messages, which it keeps from release to release.
enum Code : uint16_t {
  kGeneral = 1000,
  kOutOfMemory = 1001,
  kOutOfMemoryInInit = 1002,
  kOutOfMemoryInLiveness = 1003,
  kInitialStateViolatesInvariant = 2107,
  kInitialStateViolatesProperty = 2108,
  kInvariantViolated = 2110,
  kActionPropertyViolated = 2112,
  kDeadlock = 2114,
  kTemporalPropertyViolated = 2116,
  kBehaviourFollows = 2121,
  kBackToState = 2122,
  kCannotReadPool = 2125,
  kCannotWritePool = 2127,
  kCannotUseDiskGraph = 2129,
  kAssertionFailed = 2132,
  kSubscriptLacksVariable = 2140,
  kUnsupportedFeature = 2156,
  kDiskError = 2161,
  kFingerprintSetIsSlow = 2166,
  kOverrideLoaded = 2168,
  kCannotReadStates = 2174,
  kCannotWriteStates = 2175,
  kFinished = 2186,
  kComputingInitialStates = 2189,
  kSuccess = 2193,
  kTotals = 2199,
  kProgress = 2200,
  kLoneState = 2216,
  kNumberedState = 2217,
  kStuttering = 2218,
  kVersion = 2262,
  kCounterexampleFollows = 2264,
  kCannotRemovePool = 2270,
  kConstraintsWithLiveness = 2284,
  kSlowGarbageCollector = 2401,
  kPostconditionFalse = 2404,
};
constexpr std::array kViolations{kInitialStateViolatesInvariant,
                                 kInitialStateViolatesProperty,
                                 kInvariantViolated,
                                 kActionPropertyViolated,
                                 kTemporalPropertyViolated,
                                 kDeadlock,
                                 kAssertionFailed,
                                 kPostconditionFalse};
// The machine's fault, not the specification's.
constexpr std::array kShortages{kOutOfMemory,    kOutOfMemoryInInit, kOutOfMemoryInLiveness,
                                kCannotReadPool, kCannotWritePool,   kCannotUseDiskGraph,
                                kDiskError,      kCannotReadStates,  kCannotWriteStates};

// Warnings about how TLC stores states, which say nothing of the specification.
constexpr std::array kHousekeeping{kFingerprintSetIsSlow, kCannotRemovePool, kSlowGarbageCollector};

enum Severity : uint8_t { kError = 1, kBugInTlc = 2, kWarning = 3 };

// A counterexample's states are kept.
constexpr size_t kMaxBytesOfMessages = size_t{256} << 20U;
constexpr size_t kMaxProblemBytes = 8000;
constexpr size_t kMaxProblemLines = 30;
// Some warnings hold a value, so there can be one for each state.
constexpr size_t kMaxTlcWarnings = 50;
constexpr size_t kMaxTlcWarningBytes = 1000;

int64_t number_at(std::string_view text) {
  return parse_integer(text.substr(0, text.find_first_not_of("0123456789"))).value_or(0);
}

std::string_view after(std::string_view text, std::string_view marker) {
  const size_t at = text.find(marker);
  return at == std::string_view::npos ? std::string_view() : text.substr(at + marker.size());
}

std::string_view word_at(std::string_view text) {
  return text.substr(0, text.find_first_of(" \n,.>"));
}

uint64_t distinct_in(std::string_view text) {
  std::string digits(after(text.substr(0, text.find(" distinct")), "generated"));
  // Progress puts the rate in between.
  digits.erase(0, digits.rfind(' ') + 1);
  std::erase(digits, ',');
  return number_at(digits);
}

// Inside an operator that is written in Java, TLC reports it as that operator's error.
bool tells_of_full_heap(std::string_view text) {
  return text.find("Java heap space") != std::string_view::npos ||
         text.find("GC overhead limit exceeded") != std::string_view::npos;
}

bool is_chatter(std::string_view line) {
  return trimmed(line).empty() || line.starts_with("Parsing file ") ||
         line.starts_with("Semantic processing of ") || line.starts_with("Linting of ") ||
         line.starts_with("Picked up ");
}

std::string as_one_line(std::string_view text) {
  std::vector<std::string> parts;
  for (const std::string_view line : split(text, '\n')) {
    if (trimmed(line).empty() || line.starts_with("(Use the -nowarning")) continue;
    parts.emplace_back(trimmed(line));
  }
  return printable(joined(parts, " "), kMaxTlcWarningBytes);
}

}  // namespace

std::vector<ModulePlace> places_in(std::string_view message) {
  std::vector<ModulePlace> places;
  // A syntax error names its module only at the end.
  const std::string_view unparsed = word_at(after(message, "Could not parse module "));
  for (const std::string_view line : split(message, '\n')) {
    // Nested expressions are listed like "0. Line 5", the innermost last.
    const int64_t nested = number_at(after(line, ". Line "));
    const int64_t number = nested != 0 ? nested : number_at(after(line, "line "));
    if (number == 0) continue;
    std::string_view module = word_at(after(line, " of module "));
    if (module.empty()) module = unparsed.empty() ? word_at(after(line, " in ")) : unparsed;
    places.insert(nested != 0 ? places.begin() : places.end(), {std::string(module), number});
  }
  return places;
}

void TlcMessages::read_line(std::string_view line) {
  if (const auto header = after(line, "@!@!@STARTMSG "); !header.empty()) {
    code_ = static_cast<int>(number_at(header));
    if (open_messages_++ == 0) severity_ = static_cast<int>(number_at(after(header, ":")));
    text_.clear();
    is_in_parser_warnings_ = false;
  } else if (line.starts_with("@!@!@ENDMSG ")) {
    if (open_messages_ == 1) end_message();
    open_messages_ = std::max(open_messages_ - 1, 0);
  } else if (open_messages_ > 0) {
    bytes_of_messages_ += line.size() + 1;
    if (bytes_of_messages_ > kMaxBytesOfMessages)
      throw InputError("TLC's messages take over 256 MiB");
    text_.append(line) += '\n';
  } else {
    read_loose_line(line);
  }
}

// After "*** Warnings: 2", the parser gives each as a place on one line and then its words.
void TlcMessages::read_loose_line(std::string_view line) {
  if (trimmed(line).empty()) return;
  if (is_chatter(line) || line.starts_with("*** ") || line.starts_with("Semantic errors")) {
    is_in_parser_warnings_ = line.starts_with("*** Warnings");
  } else if (is_in_parser_warnings_ && parser_warnings_.size() < kMaxTlcWarnings) {
    const bool is_place = line.starts_with("line ") || line.starts_with("Unknown location");
    if (parser_warnings_.empty() || (is_place && parser_warnings_.back().ends_with(".\n"))) {
      parser_warnings_.emplace_back();
    }
    std::string& warning = parser_warnings_.back();
    if (warning.size() < kMaxTlcWarningBytes) warning.append(line) += '\n';
  }
  if (!is_chatter(line) && loose_text_.size() < kMaxProblemBytes) loose_text_.append(line) += '\n';
}

void TlcMessages::end_message() {
  switch (code_) {
    case kVersion: version_ = split(trimmed(after(text_, "Version ")), ' ').front(); break;
    case kComputingInitialStates: started_ = true; break;
    case kProgress:
    case kTotals:
      distinct_states_ = distinct_in(text_);
      queue_is_empty_ = text_.find(" 0 states left on queue") != std::string::npos;
      break;
    case kSuccess: succeeded_ = true; break;
    case kFinished: finished_ = true; break;
    case kLoneState:
    case kNumberedState: states_.emplace_back(after(text_, "\n")); break;
    case kStuttering: loop_start_ = states_.size(); break;
    case kBackToState: loop_start_ = number_at(text_); break;
    case kOverrideLoaded: loaded_overrides_ += text_; break;
    case kBehaviourFollows:
    case kCounterexampleFollows: break;
    default:
      if (severity_ == kError || severity_ == kBugInTlc) add_error();
      if (severity_ == kWarning) add_warning();
  }
}

void TlcMessages::add_warning() {
  const std::string text = as_one_line(text_);
  const auto mentions = [&](const char* word) { return text.find(word) != std::string::npos; };
  if (std::ranges::find(kHousekeeping, code_) != kHousekeeping.end()) return;
  if ((code_ == kGeneral || code_ == kUnsupportedFeature) &&
      (mentions("FPSet") || mentions("ingerprint"))) {
    return;
  }
  // metEvent is no part of a state, so `vars` need not list it.
  if (code_ == kSubscriptLacksVariable && text.ends_with(std::string(" ") + kEventVariable)) return;
  if (code_ == kConstraintsWithLiveness) {
    constraint_warning_ = text;
  } else if (warnings_.size() < kMaxTlcWarnings) {
    warnings_.insert(text);
  }
}

std::vector<std::string> TlcMessages::warnings(bool has_own_constraints) const {
  std::set<std::string> all = warnings_;
  // If the parser has failed, its warnings are part of problem().
  if (started_) {
    for (const std::string& warning : parser_warnings_) all.insert(as_one_line(warning));
  }
  if (has_own_constraints && !constraint_warning_.empty()) all.insert(constraint_warning_);
  return {all.begin(), all.end()};
}

bool TlcMessages::has_loaded_override(const std::string& module) const {
  return loaded_overrides_.find("/" + module + ".class") != std::string::npos;
}

void TlcMessages::add_error() {
  if (code_ == kInitialStateViolatesInvariant || code_ == kInitialStateViolatesProperty) {
    states_.emplace_back(after(text_, "\n"));
    text_.resize(std::min(text_.find_last_of(':', text_.find('\n')), text_.size()));
  }
  if (errors_.size() < kMaxProblemBytes) errors_.append(trimmed(text_)) += '\n';
  if (failure_) return;
  failure_ = started_ ? Outcome::kEvaluationError : Outcome::kRejected;
  if (std::ranges::find(kViolations, code_) != kViolations.end()) failure_ = Outcome::kViolation;
  if (std::ranges::find(kShortages, code_) != kShortages.end()) failure_ = Outcome::kStopped;
  if (failure_ != Outcome::kViolation && tells_of_full_heap(text_)) {
    failure_ = Outcome::kStopped;
    errors_.insert(0, "Java ran out of memory. JAVA_TOOL_OPTIONS=-Xmx16g gives it more.\n");
  }
}

TlcMessages::Outcome TlcMessages::outcome(int wait_status) const {
  if (failure_ == Outcome::kViolation && !finished_) return Outcome::kStopped;
  if (failure_) return *failure_;
  const bool is_complete = succeeded_ && finished_ && queue_is_empty_ && wait_status == 0;
  return is_complete ? Outcome::kPassed : Outcome::kStopped;
}

std::string TlcMessages::problem() const {
  const std::string text = failure_ == Outcome::kViolation ? errors_ : loose_text_ + errors_;
  std::vector<std::string> lines;
  for (const std::string_view line : split(text, '\n')) {
    if (!trimmed(line).empty() && lines.size() < kMaxProblemLines) lines.push_back(printable(line));
  }
  return joined(lines, "\n");
}

}  // namespace met
