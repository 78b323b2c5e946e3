#include "kernel/files/terminal_calls.hpp"

#include <fcntl.h>
#include <linux/major.h>
#include <sys/ioctl.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/identity.hpp"

namespace met::kernel {
namespace {

constexpr uint64_t kOwnTerminal = RealStatus::device_number(TTYAUX_MAJOR, 0);
constexpr uint64_t kNewTerminal = RealStatus::device_number(TTYAUX_MAJOR, 2);

Terminal* terminal_of_session(pid_t session) {
  for (Terminal& terminal : state().terminals) {
    if (terminal.session == session) return &terminal;
  }
  return nullptr;
}

long take_as_controlling(Terminal& terminal) {
  const Process& self = current_process();
  if (self.session == self.id && terminal.session == self.id) return 0;
  if (self.session != self.id || terminal.session != 0 || terminal_of_session(self.id) != nullptr)
    return -EPERM;
  terminal.session = self.session;
  terminal.foreground = self.group;
  return 0;
}

TerminalEnd& add_end(Terminal& terminal, long number, int flags) {
  auto& end = open_file<TerminalEnd>(number, flags);
  end.terminal = &terminal;
  return end;
}

long adopt_master(long number, int flags) {
  if (number < 0) return number;
  Terminal& terminal = *create<Terminal>();
  real(SYS_ioctl, number, TIOCGPTN, &terminal.number);
  real(SYS_ioctl, number, TCGETS, &terminal.settings);
  terminal.master = &add_end(terminal, number, flags);
  terminal.master->is_master = true;
  state().terminals.push_back(terminal);
  note_real_reading("open", "/dev/ptmx, whose number depends on the machine's other terminals");
  return number;
}

long adopt_slave(Terminal& terminal, long number, int flags) {
  if (number < 0) return number;
  terminal.slaves.push_back(&add_end(terminal, number, flags));
  terminal.has_had_slave = true;
  if ((flags & O_NOCTTY) == 0) take_as_controlling(terminal);
  return number;
}

long set_foreground(Terminal& terminal, pid_t group) {
  if (group < 0) return -EINVAL;
  for (const Process& process : state().processes) {
    if (process.group != group) continue;
    if (process.session != terminal.session) return -EPERM;
    terminal.foreground = group;
    return 0;
  }
  return -ESRCH;
}

long session_ioctl(const TerminalEnd& end, unsigned request, pid_t* argument) {
  Terminal& terminal = *end.terminal;
  const bool is_own = terminal.session == current_process().session;
  if (!is_own && (!end.is_master || request == TIOCSPGRP || request == TIOCNOTTY)) return -ENOTTY;
  if (request == TIOCNOTTY) {
    release_terminal_of(current_process());
    return 0;
  }
  if (argument == nullptr) return -EFAULT;
  if (request == TIOCSPGRP) return set_foreground(terminal, *argument);
  if (request == TIOCGSID && terminal.session == 0) return -ENOTTY;
  *argument = request == TIOCGSID ? terminal.session : terminal.foreground;
  return 0;
}

long count_input(const TerminalEnd& end, int* count) {
  if (count == nullptr) return -EFAULT;
  *count = static_cast<int>((end.is_master ? end.terminal->output : end.terminal->input).size());
  return 0;
}

long resize(const Terminal& terminal, const Call& call) {
  winsize before = {};
  real(SYS_ioctl, call.arguments[0], TIOCGWINSZ, &before);
  if (const long error = real(call)) return error;
  if (std::memcmp(&before, static_cast<void*>(call.arguments[2]), sizeof before) != 0)
    signal_foreground(terminal, SIGWINCH);
  return 0;
}

// Whatever it has changed, the stand-in knows.
long pass_to_stand_in(TerminalEnd& end, const Call& call) {
  Terminal& terminal = *end.terminal;
  const unsigned request = call.arguments[1];
  const long result = real(call);
  if (result < 0) return result;
  const bool flushes_input = request == TCFLSH && call.arguments[2].value != TCOFLUSH;
  if (flushes_input && end.is_master) {
    terminal.output.drop(terminal.output.size());
  } else if (flushes_input || request == TCSETSF || request == TCSETSF2) {
    discard_input(terminal);
  }
  termios settings = terminal.settings;
  real(SYS_ioctl, call.arguments[0], TCGETS, &settings);
  change_settings(terminal, settings);
  return result;
}

}  // namespace

long open_device(int folder, const char* path, int flags, uint64_t device) {
  const auto open_at = [=](const char* name) {
    return real(SYS_openat, folder, name, flags | O_NOCTTY, 0);
  };
  if (device == kNewTerminal) return adopt_master(open_at(path), flags);
  const pid_t session = current_process().session;
  // The first session's is that of whoever started the run.
  if (device == kOwnTerminal && session != first_group_id()) {
    Terminal* own = terminal_of_session(session);
    if (own == nullptr) return -ENXIO;
    return adopt_slave(*own, open_at((Text<32>() << "/dev/pts/" << own->number).c_str()), flags);
  }
  for (Terminal& terminal : state().terminals) {
    if (device == RealStatus::device_number(UNIX98_PTY_SLAVE_MAJOR, terminal.number)) {
      return adopt_slave(terminal, open_at(path), flags);
    }
  }
  return open_at(path);
}

long terminal_ioctl(TerminalEnd& end, const Call& call) {
  Terminal& terminal = *end.terminal;
  const unsigned request = call.arguments[1];
  const Argument argument = call.arguments[2];
  if (terminal.master == nullptr) return request == TIOCSPGRP ? -ENOTTY : -EIO;
  switch (request) {
    case TIOCGPTPEER: return adopt_slave(terminal, real(call), argument);
    case TIOCSCTTY: return take_as_controlling(terminal);
    case TIOCNOTTY:
    case TIOCGPGRP:
    case TIOCSPGRP:
    case TIOCGSID: return session_ioctl(end, request, argument);
    case FIONREAD: return count_input(end, argument);
    case TIOCSWINSZ: return resize(terminal, call);
    case TIOCSIG:
    case TIOCSTI:
    case TIOCPKT: return refuse("TIOCPKT, TIOCSIG or TIOCSTI on a pseudo-terminal", -ENOTTY);
    default: return pass_to_stand_in(end, call);
  }
}

void release_terminal_of(const Process& process) {
  Terminal* terminal = terminal_of_session(process.id);
  if (terminal == nullptr) return;
  signal_foreground(*terminal, SIGHUP);
  terminal->session = terminal->foreground = 0;
}

}  // namespace met::kernel
