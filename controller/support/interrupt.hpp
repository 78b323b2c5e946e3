// Lets long work stop cleanly at Ctrl-C.
#pragma once

namespace met {

// From now on the first SIGINT, SIGTERM or SIGHUP is only noted. A second one ends the process.
void defer_interrupts();

[[nodiscard]] bool is_interrupted();

// Ends the process by the noted signal, if there is one, so that a shell sees why.
void exit_if_interrupted();

}  // namespace met
