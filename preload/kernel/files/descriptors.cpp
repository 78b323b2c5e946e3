#include "kernel/files/descriptors.hpp"

#include <linux/close_range.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <utility>

#include "kernel/files/file_records.hpp"
#include "kernel/files/owners.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/files/terminal_calls.hpp"
#include "kernel/net/datagram.hpp"
#include "kernel/net/interfaces.hpp"
#include "kernel/outputs.hpp"

namespace met::kernel {
namespace {

// Hidden descriptors sit just below this, or below the process's limit if that is lower.
constexpr rlim_t kUsualDescriptorLimit = 1024;

bool is_hidden(int number) { return descriptor_at(number).role == Role::kHidden; }

long follow_duplicate(int original, long result) {
  if (result >= 0 && result != original) set_descriptor(result, descriptor_at(original));
  return result;
}

// F_SETLKW and its kin, as tries that wait for the node's other processes in between.
long lock_record(int number, int try_command, Argument lock) {
  return retry_real(-EAGAIN, kNever, [=] {
    const long result = real(SYS_fcntl, number, try_command, lock);
    return result == -EACCES ? -EAGAIN : result;
  });
}

void report_async() {
  report_unsupported("O_ASYNC: SIGIO is not sent, or not at a moment that repeats");
}

bool reaches_real_network(unsigned request) {
  switch (request) {
    case FIOSETOWN:
    case FIOGETOWN:
    case SIOCSPGRP:
    case SIOCGPGRP:
    case SIOCATMARK:
    case SIOCOUTQNSD: return false;
    default: return _IOC_TYPE(request) == SOCK_IOC_TYPE && !describes_interfaces(request);
  }
}

long socket_ioctl(Socket& socket, const Call& call) {
  int* answer = call.arguments[2];
  const unsigned request = call.arguments[1];
  if (request != SIOCINQ && request != SIOCOUTQ) return pass_ioctl(call);
  if (socket.phase == Phase::kListening) return -EINVAL;
  if (answer == nullptr) return -EFAULT;
  const size_t waiting = socket.is_stream() ? socket.received.size() : next_datagram_bytes(socket);
  *answer = request == SIOCINQ ? static_cast<int>(waiting) : 0;
  return 0;
}

}  // namespace

long wrong_kind(int number, long error) {
  return is_hidden(number) || real(SYS_fcntl, number, F_GETFD) < 0 ? -EBADF : error;
}

void set_descriptor(long number, Descriptor descriptor) {
  Vector<Descriptor>& table = current_process().descriptors;
  table.grow_to(number + 1);
  File* replaced = table[number].file;
  table[number] = descriptor;
  if (descriptor.file != nullptr) ++descriptor.file->references;
  if (replaced != nullptr) release(*replaced);
}

void hide_descriptor(Hidden purpose, int number) {
  if (int& before = current_process().hidden[purpose]; before != number && before >= 0) {
    real(SYS_close, before);
    set_descriptor(std::exchange(before, -1), {});
  }
  if (number < 0) return;
  rlimit limit = {};
  real(SYS_getrlimit, RLIMIT_NOFILE, &limit);
  long moved = -EMFILE;
  for (auto lowest =
           static_cast<long>(std::min(limit.rlim_cur, kUsualDescriptorLimit)) - 1 - purpose;
       moved == -EMFILE && lowest >= 0; --lowest) {
    moved = real(SYS_fcntl, number, F_DUPFD, lowest);
  }
  if (moved < 0) fail("the node has no descriptor to spare for the library");
  real(SYS_close, number);
  set_descriptor(number, {});
  set_descriptor(moved, {.role = Role::kHidden});
  current_process().hidden[purpose] = static_cast<int>(moved);
}

void inherit_descriptors(Process& child, const Process& parent) {
  child.descriptors.assign(parent.descriptors);
  std::copy_n(parent.hidden, kHiddenCount, child.hidden);
  for (const Descriptor& descriptor : child.descriptors) {
    if (descriptor.file != nullptr) ++descriptor.file->references;
  }
}

void forget_closed_descriptors() {
  const Vector<Descriptor>& table = current_process().descriptors;
  for (long number = 0; number < static_cast<long>(table.size()); ++number) {
    if (table[number].role != Role::kUnknown && real(SYS_fcntl, number, F_GETFD) < 0) {
      set_descriptor(number, {});
    }
  }
  note_real_change();
}

void close_virtual_descriptors(Process& process) {
  for (const Descriptor& descriptor : process.descriptors) {
    if (descriptor.file != nullptr) release(*descriptor.file);
  }
  process.descriptors.clear();
}

long sys_close(int number) {
  if (is_hidden(number)) return -EBADF;
  const long result = real(SYS_close, number);
  if (result == -EBADF) return result;
  if (file_at(number) == nullptr) note_real_change();
  set_descriptor(number, {});
  return result;
}

long sys_close_range(unsigned first, unsigned last, unsigned flags) {
  if (first > last || (flags & ~(CLOSE_RANGE_UNSHARE | CLOSE_RANGE_CLOEXEC)) != 0) return -EINVAL;
  if ((flags & CLOSE_RANGE_UNSHARE) != 0 && has_several_threads(current_process())) {
    return refuse("close_range for one thread alone", -EINVAL);
  }
  const size_t end = std::min(size_t{last} + 1, current_process().descriptors.size());
  unsigned start = first;
  for (unsigned number = first; number < end; ++number) {
    if (is_hidden(static_cast<int>(number))) {
      if (start < number) real(SYS_close_range, start, number - 1, flags);
      start = number + 1;
    } else if ((flags & CLOSE_RANGE_CLOEXEC) == 0) {
      set_descriptor(number, {});
    }
  }
  note_real_change();
  return start > last ? 0 : real(SYS_close_range, start, last, flags);
}

long sys_dup(const Call& call) {
  if (is_hidden(call.arguments[0])) return -EBADF;
  if (call.number != SYS_dup) {
    const int target = call.arguments[1];
    for (int purpose = 0; purpose < kHiddenCount && is_hidden(target); ++purpose) {
      if (current_process().hidden[purpose] == target)
        hide_descriptor(static_cast<Hidden>(purpose), target);
    }
    note_real_change();
  }
  return follow_duplicate(call.arguments[0], real(call));
}

long sys_fcntl(const Call& call) {
  const int number = call.arguments[0];
  const int command = call.arguments[1];
  if (is_hidden(number)) return -EBADF;
  switch (command) {
    case F_DUPFD:
    case F_DUPFD_CLOEXEC: return follow_duplicate(number, real(call));
    case F_SETLKW: return lock_record(number, F_SETLK, call.arguments[2]);
    case F_OFD_SETLKW: return lock_record(number, F_OFD_SETLK, call.arguments[2]);
    case F_SETLK:
    case F_OFD_SETLK:
    case F_SETPIPE_SZ: note_real_change(); break;
    case F_SETLEASE: report_passed("F_SETLEASE"); break;
    case F_NOTIFY: report_passed("F_NOTIFY"); break;
    case F_SETFL: {
      if (const long error = real(call)) return error;
      const int flags = call.arguments[2];
      if (File* file = file_at(number)) file->nonblocking = (flags & O_NONBLOCK) != 0;
      if ((flags & O_ASYNC) != 0) report_async();
      return 0;
    }
    default: break;
  }
  return pass_fcntl(call);
}

long sys_ioctl(const Call& call) {
  const int number = call.arguments[0];
  if (is_hidden(number)) return -EBADF;
  const unsigned request = call.arguments[1];
  const int* flag = call.arguments[2];
  if (request == FIOASYNC && flag != nullptr && *flag != 0) report_async();
  if (describes_interfaces(request) && RealStatus(number, "", AT_EMPTY_PATH).is(S_IFSOCK)) {
    return interface_ioctl(request, call.arguments[2]);
  }
  if (reaches_real_network(request)) report_passed(Text<64>() << "network ioctl " << request);
  File* file = file_at(number);
  if (file == nullptr) return pass_ioctl(call);
  if (request == FIONBIO && flag != nullptr) file->nonblocking = *flag != 0;
  if (file->file_kind == FileKind::kTerminal)
    return terminal_ioctl(static_cast<TerminalEnd&>(*file), call);
  if (file->file_kind != FileKind::kSocket) return real(call);
  return socket_ioctl(static_cast<Socket&>(*file), call);
}

}  // namespace met::kernel
