// Lets long work stop cleanly at Ctrl-C.
#pragma once

#include <exception>

namespace met {

// Leaves work that is under way.
struct Interrupted : std::exception {
  [[nodiscard]] const char* what() const noexcept override { return "interrupted"; }
};

// From now on the first SIGINT, SIGTERM or SIGHUP is only noted. A second one ends the process.
// A pipe whose reader has gone counts as an interrupt too.
void defer_interrupts();

[[nodiscard]] bool is_interrupted();

// Ends the process by the noted signal, if there is one, so that a shell sees why.
void exit_if_interrupted();

}  // namespace met
