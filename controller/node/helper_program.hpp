// A user's program that maps actions and states, or checks histories, over JSON lines.
#pragma once

#include <optional>
#include <string>

#include "node/scratch.hpp"
#include "support/errors.hpp"
#include "system/system.hpp"

namespace met {

// Of the system file's adapter or checker.
std::vector<std::string> command_of_helper(const System& system, const Words& words);

class HelperProgram {
 public:
  // `role` names it in messages. Throws ControlError.
  HelperProgram(const System& system, const Words& words, const std::string& role);

  // The member `key` of the answer. Throws InputError if the adapter answers with an error, and
  // ControlError if it does not answer properly.
  Value ask(const Value& question, const std::string& key);

 private:
  [[nodiscard]] ControlError timed_out() const;
  std::string read_line();

  // "the adapter" or "the checker".
  std::string name_;
  int timeout_ms_;
  // Before `lifeline_`, which must close first for the keeper to end.
  std::optional<Process> keeper_;
  Descriptor lifeline_;
  // A socket, so that writing to a dead adapter is an error and no signal.
  Descriptor socket_;
  std::string received_;
};

}  // namespace met
