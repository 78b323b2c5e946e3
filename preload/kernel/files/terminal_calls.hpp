// Opening pseudo-terminals, their ioctls, and the sessions that they control.
#pragma once

#include "kernel/base/real.hpp"
#include "kernel/files/terminal.hpp"

namespace met::kernel {

struct Process;

// Any character device, which has that number.
long open_device(int folder, const char* path, int flags, uint64_t device);
long terminal_ioctl(TerminalEnd& end, const Call& call);
// The process has ended. If it led a session, that loses its terminal.
void release_terminal_of(const Process& process);

}  // namespace met::kernel
