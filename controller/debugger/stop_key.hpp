// Ctrl-C at a terminal, which stops a command and keeps the session.
#pragma once

namespace met {

// From now on SIGINT is only noted. A second one, before the note has
// been taken, ends the process: a step that never ends cannot look at it.
void catch_stop_key();

[[nodiscard]] bool is_stop_key_pressed();
// Returns whether it was pressed, and forgets that.
bool take_stop_key();

}  // namespace met
