#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace met {

// A place in a module, as in "line 5, col 3 to line 5, col 8 of module Queue".
struct ModulePlace {
  // Empty where the message names none.
  std::string module;
  int64_t line = 0;
};
// The most telling comes first.
std::vector<ModulePlace> places_in(std::string_view message);

// Reads what one run of TLC says under -tool, and tells how that run went.
//
// It goes by the numbers of the messages, which TLC keeps from release to release, and assumes
// nothing from the exit status alone: a run has passed only if TLC says so and has no state left.
class TlcMessages {
 public:
  enum class Outcome : uint8_t {
    kPassed,
    // An invariant, a property or an assertion does not hold.
    kViolation,
    // The modules or the configuration are not well formed.
    kRejected,
    kEvaluationError,
    kStopped,
  };

  // Throws InputError past a limit on their size.
  void read_line(std::string_view line);

  // Once all is read.
  [[nodiscard]] Outcome outcome(int wait_status) const;
  // TLC's own words for any outcome but kPassed.
  [[nodiscard]] std::string problem() const;
  // Those about the specification, sorted, each as one safe line. The harness always has a
  // constraint, so the warning about constraints is left out unless the user has one too.
  [[nodiscard]] std::vector<std::string> warnings(bool has_own_constraints) const;
  // Whether an operator was replaced by a method of MODULE.class.
  [[nodiscard]] bool has_loaded_override(const std::string& module) const;

  [[nodiscard]] const std::string& version() const { return version_; }
  [[nodiscard]] uint64_t distinct_states() const { return distinct_states_; }
  // The states of the counterexample, as printed.
  [[nodiscard]] const std::vector<std::string>& states() const { return states_; }
  // The state, from 1, that the last leads back to in a behaviour that never ends.
  [[nodiscard]] std::optional<size_t> loop_start() const { return loop_start_; }

 private:
  void end_message();
  void add_error();
  void add_warning();
  void read_loose_line(std::string_view line);

  int code_ = 0;
  int severity_ = 0;
  // Older TLCs wrap the message that says what happened in a general one.
  int open_messages_ = 0;
  std::string text_;
  size_t bytes_of_messages_ = 0;
  // What stands outside messages: the words of the parser, and those of Java.
  std::string loose_text_;
  std::string errors_;
  std::set<std::string> warnings_;
  std::string constraint_warning_;
  // The parser's, which stand outside messages.
  std::vector<std::string> parser_warnings_;
  bool is_in_parser_warnings_ = false;
  std::string loaded_overrides_;
  std::optional<Outcome> failure_;
  bool started_ = false;
  bool succeeded_ = false;
  bool finished_ = false;
  // Told to stop, TLC still reports success. Only its queue shows the difference.
  bool queue_is_empty_ = false;
  std::string version_;
  uint64_t distinct_states_ = 0;
  std::vector<std::string> states_;
  std::optional<size_t> loop_start_;
};

}  // namespace met
