#include "kernel/files/file.hpp"

#include "kernel/base/real.hpp"
#include "kernel/files/epoll.hpp"
#include "kernel/files/event_file.hpp"
#include "kernel/files/terminal.hpp"
#include "kernel/net/datagram.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/tasks/scheduler.hpp"

namespace met::kernel {

uint32_t readiness(File& file) {
  switch (file.file_kind) {
    case FileKind::kSocket: {
      auto& socket = static_cast<Socket&>(file);
      return socket.is_stream() ? stream_readiness(socket) : datagram_readiness(socket);
    }
    case FileKind::kEpoll: return epoll_readiness(static_cast<Epoll&>(file));
    case FileKind::kEvent: return event_readiness(static_cast<EventFile&>(file));
    case FileKind::kTimer: return static_cast<TimerFile&>(file).expirations != 0 ? POLLIN : 0;
    case FileKind::kSignal: return signal_readiness(static_cast<SignalFile&>(file));
    case FileKind::kTerminal: return terminal_readiness(static_cast<TerminalEnd&>(file));
  }
  return 0;
}

void notify(File& file, uint32_t events) {
  if (!file.waiters.empty()) wake_all(file.waiters);
  for (Watch* watch : file.watches) trigger(*watch, events);
}

long await_wake(WaitQueue& queue, int64_t deadline_ns) {
  enlist(queue);
  switch (block(Wait::kQueue, deadline_ns)) {
    case Woken::kEvent: return 0;
    case Woken::kTimeout: return -EAGAIN;
    default: return deadline_ns == kNever ? kRestart : -EINTR;
  }
}

long await_change(File& file, bool nonblocking, int64_t deadline_ns) {
  if (!nonblocking) return await_wake(file.waiters, deadline_ns);
  note_futile_call();
  return -EAGAIN;
}

void release(File& file) {
  if (--file.references != 0) return;
  while (!file.watches.empty()) remove_watch(*file.watches[0]);
  switch (file.file_kind) {
    case FileKind::kSocket: close_socket(static_cast<Socket&>(file)); break;
    case FileKind::kEpoll: close_epoll(static_cast<Epoll&>(file)); break;
    case FileKind::kTerminal: close_terminal(static_cast<TerminalEnd&>(file)); break;
    case FileKind::kEvent: destroy(static_cast<EventFile*>(&file)); break;
    case FileKind::kTimer:
      disarm(static_cast<TimerFile&>(file));
      destroy(static_cast<TimerFile*>(&file));
      break;
    case FileKind::kSignal:
      state().signal_files.remove(static_cast<SignalFile&>(file));
      destroy(static_cast<SignalFile*>(&file));
      break;
  }
}

}  // namespace met::kernel
