#include "kernel/tasks/ipc.hpp"

#include "kernel/files/real_files.hpp"
#include "kernel/outputs.hpp"
#include "kernel/tasks/shared_objects.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// As a timeout or as a deadline, it has passed.
constexpr timespec kNoTime = {};

long retry_system_v(const Call& call, long would_wait, bool waits, int64_t deadline_ns) {
  int attempts = 0;
  const long result = retry_real(would_wait, waits ? deadline_ns : now_ns(), [&] {
    ++attempts;
    return real(call);
  });
  if (result == -EINVAL && attempts > 1) return -EIDRM;
  if (!waits && (result == -EAGAIN || result == -EINTR)) return would_wait;
  // No handler makes these calls start again.
  return result == kRestart ? -EINTR : result;
}

}  // namespace

long sys_semtimedop(int set, sembuf* operations, unsigned count, const timespec* timeout) {
  const int64_t timeout_ns = timeout == nullptr ? kNever : to_ns(*timeout);
  if (timeout_ns < 0) return -EINVAL;
  const Call call = {SYS_semtimedop, {real_object_id(set), operations, count, &kNoTime}};
  // Linux checks the operations before they are read here.
  if (const long result = real(call); result != -EAGAIN) {
    note_real_change();
    return result;
  }
  const auto may_wait = [](const sembuf& operation) {
    return (operation.sem_flg & IPC_NOWAIT) == 0;
  };
  const bool waits = std::all_of(operations, operations + count, may_wait);
  if (!waits && std::any_of(operations, operations + count, may_wait)) {
    // Linux does not tell which of them could not go on.
    report_unsupported("semop with IPC_NOWAIT on only some operations: none waits");
  }
  return retry_system_v(call, -EAGAIN, waits, deadline_after(timeout_ns));
}

long sys_queue_transfer(Call call) {
  const bool sends = call.number == SYS_msgsnd;
  call.arguments[0] = real_object_id(call.arguments[0]);
  Argument& flags = call.arguments[sends ? 3 : 4];
  const bool waits = (flags.value & IPC_NOWAIT) == 0;
  flags.value |= IPC_NOWAIT;
  return retry_system_v(call, sends ? -EAGAIN : -ENOMSG, waits, kNever);
}

long sys_posix_queue_transfer(Call call) {
  const timespec* deadline = call.arguments[4];
  const int64_t reading_ns = deadline == nullptr ? kNever : to_ns(*deadline);
  if (reading_ns < 0) return -EINVAL;
  call.arguments[4] = &kNoTime;
  long last = 0;
  const long result = retry_real(-ETIMEDOUT, deadline_at(CLOCK_REALTIME, reading_ns),
                                 [&] { return last = real(call); });
  if (result == -EINTR) return kRestart;
  // EAGAIN is also how the wait times out.
  return result == -EAGAIN ? last : result;
}

}  // namespace met::kernel
