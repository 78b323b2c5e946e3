#include "kernel/files/signal_file.hpp"

#include <sys/signalfd.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/tasks/signals.hpp"

namespace met::kernel {
namespace {

signalfd_siginfo describe(const siginfo_t& info) {
  signalfd_siginfo record = {.ssi_signo = static_cast<uint32_t>(info.si_signo),
                             .ssi_errno = info.si_errno,
                             .ssi_code = info.si_code};
  if (info.si_code == SI_TIMER) {
    record.ssi_tid = info.si_timerid;
    record.ssi_overrun = info.si_overrun;
  } else {
    record.ssi_pid = info.si_pid;
    record.ssi_uid = info.si_uid;
  }
  if (info.si_code > 0) {
    record.ssi_status = info.si_status;
  } else {
    record.ssi_int = info.si_value.sival_int;
    record.ssi_ptr = reinterpret_cast<uintptr_t>(info.si_value.sival_ptr);
  }
  return record;
}

}  // namespace

uint32_t signal_readiness(const SignalFile& file) {
  return (pending_for(current_thread()) & file.wanted) != 0 ? POLLIN : 0;
}

long read_signals(SignalFile& file, Buffers& buffers) {
  if (buffers.remaining() < sizeof(signalfd_siginfo)) return -EINVAL;
  while (signal_readiness(file) == 0) {
    if (const long error = await_change(file, file.nonblocking)) return error;
  }
  long size = 0;
  siginfo_t info;
  while (buffers.remaining() >= sizeof(signalfd_siginfo) && take_signal(file.wanted, info)) {
    const signalfd_siginfo record = describe(info);
    buffers.fill_from(&record, sizeof record);
    size += sizeof record;
  }
  return size;
}

long sys_signalfd(int number, const uint64_t* wanted, size_t set_bytes, int flags) {
  if (set_bytes != sizeof *wanted || (flags & ~(SFD_CLOEXEC | SFD_NONBLOCK)) != 0) return -EINVAL;
  if (wanted == nullptr) return -EFAULT;
  if (number == -1) {
    const SignalSet none = 0;
    number = static_cast<int>(real(SYS_signalfd4, -1, &none, sizeof none, flags));
    if (number < 0) return number;
    state().signal_files.push_back(open_file<SignalFile>(number, flags));
  }
  auto* file = file_at<SignalFile>(number, FileKind::kSignal);
  if (file == nullptr) return wrong_kind(number, -EINVAL);
  file->wanted = *wanted & ~kUnblockable;
  notify(*file, kReadable);
  return number;
}

}  // namespace met::kernel
