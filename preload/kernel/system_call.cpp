#include "kernel/system_call.hpp"

#include "kernel/disk/disk_calls.hpp"
#include "kernel/faults/thread_order.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/files/epoll.hpp"
#include "kernel/files/event_file.hpp"
#include "kernel/files/file_changes.hpp"
#include "kernel/files/listing.hpp"
#include "kernel/files/open.hpp"
#include "kernel/files/owners.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/files/poll.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/files/splice.hpp"
#include "kernel/files/status.hpp"
#include "kernel/files/transfer.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/net/datagram.hpp"
#include "kernel/net/opening.hpp"
#include "kernel/net/options.hpp"
#include "kernel/net/stream.hpp"
#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/snapshot/obstacles.hpp"
#include "kernel/tasks/call_filter.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/exec.hpp"
#include "kernel/tasks/futex.hpp"
#include "kernel/tasks/identity.hpp"
#include "kernel/tasks/ipc.hpp"
#include "kernel/tasks/lifecycle.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/shared_objects.hpp"
#include "kernel/tasks/signal_calls.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// The last call of Linux 5.17. What later ones do is not known here, and programs do without them.
constexpr long kLastKnownCall = 450;
// Not in the headers of Linux 5.15.
constexpr long kFutexWaitv = 449;

int64_t milliseconds_or_never(int timeout_ms) {
  return timeout_ms < 0 ? kNever : timeout_ms * kMillisecondNs;
}

int64_t time_or_never(const timespec* time) { return time == nullptr ? kNever : to_ns(*time); }

long sys_shutdown(Socket& socket, int how) {
  if (how != SHUT_RD && how != SHUT_WR && how != SHUT_RDWR) return -EINVAL;
  const auto shut_down = socket.is_stream() ? stream_shutdown : datagram_shutdown;
  return shut_down(socket, how != SHUT_WR, how != SHUT_RD);
}

long socket_call(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  auto* socket = file_at<Socket>(a, FileKind::kSocket);
  if (socket == nullptr) {
    if (call.number == SYS_getsockopt) return pass_getsockopt(call);
    if (call.number == SYS_shutdown) note_real_change();
    if (call.number == SYS_setsockopt) rule_out_snapshot("has changed one of a socket pair");
    const bool opens =
        call.number == SYS_bind || call.number == SYS_connect || call.number == SYS_listen;
    return opens ? pass_unless_network(call) : real(call);
  }
  // Its only peer is the kernel, and no interface ever changes.
  if (socket->domain == AF_NETLINK && (call.number == SYS_bind || call.number == SYS_connect))
    return 0;
  switch (call.number) {
    case SYS_bind: return sys_bind(*socket, b, c);
    case SYS_listen: return sys_listen(*socket, b);
    case SYS_accept: return sys_accept(*socket, b, c, 0);
    case SYS_accept4: return sys_accept(*socket, b, c, d);
    case SYS_connect:
      return socket->is_stream() ? stream_connect(*socket, b, c) : datagram_connect(*socket, b, c);
    case SYS_shutdown: return sys_shutdown(*socket, b);
    case SYS_getsockname: return sys_getsockname(*socket, b, c);
    case SYS_getpeername: return sys_getpeername(*socket, b, c);
    case SYS_setsockopt: return sys_setsockopt(*socket, call);
    default: return sys_getsockopt(*socket, call);
  }
}

long pass_reported(const Call& call, std::string_view name) {
  report_passed(name);
  return real(call);
}

// For the calls that Linux applies to the kernel thread that makes them.
void choose_carrier(long number) {
  switch (number) {
    case SYS_setuid:
    case SYS_setgid:
    case SYS_setreuid:
    case SYS_setregid:
    case SYS_setresuid:
    case SYS_setresgid:
    case SYS_setfsuid:
    case SYS_setfsgid:
    case SYS_setgroups:
    case SYS_capset:
    case SYS_unshare:
    case SYS_setns:
    case SYS_personality:
    case SYS_keyctl:
    case SYS_landlock_restrict_self: return keep_threads_apart();
    case SYS_prctl:
    case SYS_arch_prctl:
    case SYS_seccomp:
    case SYS_rseq:
    case SYS_capget:
    case SYS_sched_setparam:
    case SYS_sched_getparam:
    case SYS_sched_setscheduler:
    case SYS_sched_getscheduler:
    case SYS_sched_setattr:
    case SYS_sched_getattr:
    case SYS_getpriority:
    case SYS_setpriority:
    case SYS_ioprio_get:
    case SYS_ioprio_set:
    case SYS_set_mempolicy:
    case SYS_get_mempolicy:
    case SYS_perf_event_open: return return_to_own_carrier();
    default: return;
  }
}

long other_call(const Call& call) {
  switch (call.number) {
    case SYS_io_uring_setup:
      report_unsupported(
          "io_uring: it fails as on a kernel without it, so that the program can fall back");
      return -ENOSYS;
    case SYS_io_setup: return refuse("io_setup", -ENOSYS);
    case kFutexWaitv: return refuse("futex_waitv", -ENOSYS);
    case SYS_ptrace: return refuse("ptrace", -EPERM);
    case SYS_settimeofday:
    case SYS_clock_settime: return refuse("setting the clock", -EPERM);
    case SYS_sethostname: return refuse("sethostname", -EPERM);
    case SYS_setdomainname: return refuse("setdomainname", -EPERM);
    case SYS_perf_event_open: return pass_reported(call, "perf_event_open");
    case SYS_userfaultfd: return pass_reported(call, "userfaultfd");
    case SYS_fanotify_init: return pass_reported(call, "fanotify");
    case SYS_mq_notify: return pass_reported(call, "mq_notify");
    case SYS_request_key: return pass_reported(call, "request_key");
    case SYS_syslog: return pass_reported(call, "reading the kernel's log");
    case SYS_setns: return pass_reported(call, "setns");
    case SYS_bpf: return pass_reported(call, "bpf");

    // Newer ways to do what older calls do. Programs fall back, as they must on older kernels.
    case SYS_clone3:
    case SYS_openat2:
    case SYS_pidfd_open:
    case SYS_pidfd_getfd:
    case SYS_pidfd_send_signal: return -ENOSYS;
    // The rights that it grants would be lost on the way back from the trap.
    case SYS_pkey_alloc: return -ENOSPC;
    // It would fill the whole arena, and locking changes nothing but real time.
    case SYS_mlockall: return 0;

    case SYS_sched_setparam:
    case SYS_sched_getparam:
    case SYS_sched_setscheduler:
    case SYS_sched_getscheduler:
    case SYS_sched_setattr:
    case SYS_sched_getattr:
    case SYS_sched_rr_get_interval:
    case SYS_prlimit64:
    case SYS_move_pages:
    case SYS_migrate_pages:
    case SYS_process_vm_readv:
    case SYS_process_vm_writev: return pass_with_real_id(call, 0);
    case SYS_capget:
    case SYS_capset: return pass_capability_call(call);
    case SYS_getpriority:
    case SYS_setpriority:
    case SYS_ioprio_get:
    case SYS_ioprio_set: return pass_with_real_id(call, 1);
    case SYS_chroot: rule_out_snapshot("has changed its root"); break;
    case SYS_inotify_add_watch: state().watches_files = true; break;
    default: break;
  }
  if (call.number > kLastKnownCall) return -ENOSYS;
  return pass_on(call);
}

long file_call(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_stat: return sys_fstatat(AT_FDCWD, a, b, 0);
    case SYS_lstat: return sys_fstatat(AT_FDCWD, a, b, AT_SYMLINK_NOFOLLOW);
    case SYS_fstat: return static_cast<int>(a) < 0 ? -EBADF : sys_fstatat(a, "", b, AT_EMPTY_PATH);
    case SYS_newfstatat: return sys_fstatat(a, b, c, d);
    case SYS_statx: return sys_statx(a, b, c, d, e);
    case SYS_statfs:
    case SYS_fstatfs: return sys_statfs(call);
    case SYS_getcwd: return sys_getcwd(a, b);
    case SYS_getdents64: return sys_getdents(a, b, c);
    case SYS_getdents: return pass_reported(call, "the old getdents");
    case SYS_pwrite64:
    case SYS_pwritev:
    case SYS_ftruncate:
    case SYS_fallocate: return change_contents(call, a);
    case SYS_copy_file_range: return change_contents(call, c);
    case SYS_mkdir:
    case SYS_mkdirat:
    case SYS_mknod:
    case SYS_mknodat:
    case SYS_symlink:
    case SYS_symlinkat:
    case SYS_link:
    case SYS_linkat:
    case SYS_unlink:
    case SYS_unlinkat:
    case SYS_rmdir:
    case SYS_rename:
    case SYS_renameat:
    case SYS_renameat2: return change_entry(call);
    case SYS_truncate:
    case SYS_chmod:
    case SYS_fchmod:
    case SYS_fchmodat:
    case SYS_chown:
    case SYS_lchown:
    case SYS_fchown:
    case SYS_fchownat:
    case SYS_setxattr:
    case SYS_lsetxattr:
    case SYS_fsetxattr:
    case SYS_removexattr:
    case SYS_lremovexattr:
    case SYS_fremovexattr:
    case SYS_utime:
    case SYS_utimes:
    case SYS_futimesat:
    case SYS_utimensat: return change_attributes(call);
    default: return other_call(call);
  }
}

long task_call(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  choose_carrier(call.number);
  switch (call.number) {
    case SYS_futex: return sys_futex(a, b, c, d, e, f);
    case SYS_sched_yield: return sys_sched_yield();
    case SYS_exit_group: sys_exit_group(a);
    case SYS_execve: return sys_execveat(AT_FDCWD, a, b, c, 0);
    case SYS_execveat: return sys_execveat(a, b, c, d, e);
    case SYS_wait4: return sys_wait4(a, b, c, d);
    case SYS_waitid: return sys_waitid(a, b, c, d, e);
    case SYS_set_tid_address: current_thread().word_cleared_at_exit = a; return current_thread().id;
    case SYS_set_robust_list: return sys_set_robust_list(a, b);
    case SYS_get_robust_list: return sys_get_robust_list(a, b, c);
    case SYS_shmget:
    case SYS_semget:
    case SYS_msgget: return sys_get_object(call);
    case SYS_shmctl:
    case SYS_semctl:
    case SYS_msgctl: return sys_control_object(call);
    case SYS_shmat: return real(SYS_shmat, real_object_id(a), b, c);
    case SYS_mq_open:
    case SYS_mq_unlink: return sys_name_queue(call);
    case SYS_semop: return sys_semtimedop(a, b, c, nullptr);
    case SYS_semtimedop: return sys_semtimedop(a, b, c, d);
    case SYS_msgsnd:
    case SYS_msgrcv: return sys_queue_transfer(call);
    case SYS_mq_timedsend:
    case SYS_mq_timedreceive: return sys_posix_queue_transfer(call);

    case SYS_getpid: return current_process().id;
    case SYS_gettid: return current_thread().id;
    case SYS_getppid: return sys_getppid();
    case SYS_getpgrp: return sys_getpgid(0);
    case SYS_getpgid: return sys_getpgid(a);
    case SYS_setpgid: return sys_setpgid(a, b);
    case SYS_getsid: return sys_getsid(a);
    case SYS_setsid: return sys_setsid();
    case SYS_uname: return sys_uname(a);
    case SYS_sched_getaffinity: return sys_sched_getaffinity(a, b, c);
    case SYS_sched_setaffinity: return sys_sched_setaffinity(a, b, c);
    case SYS_getcpu: return sys_getcpu(a, b);
    // It would show libc the real processor. Under the library, libc has it before control begins.
    case SYS_rseq: return current_process().loaded.entry != 0 ? -ENOSYS : sys_rseq(call);
    case SYS_prctl: return sys_prctl(call);
    case SYS_seccomp: return sys_seccomp(a, b, c);
    case SYS_unshare: return sys_unshare(a);
    case SYS_getrandom: return sys_getrandom(a, b, c);

    case SYS_rt_sigprocmask: return sys_sigprocmask(a, b, c, d);
    case SYS_rt_sigpending: return sys_sigpending(a, b);
    case SYS_rt_sigsuspend: return sys_sigsuspend(a, b);
    case SYS_pause: return sys_pause();
    case SYS_rt_sigtimedwait: return sys_sigtimedwait(a, b, c, d);
    case SYS_kill: return sys_kill(a, b);
    case SYS_tkill: return sys_tkill(a, b);
    case SYS_tgkill: return sys_tgkill(a, b, c);
    case SYS_rt_sigqueueinfo: return sys_sigqueueinfo(a, b, c);
    case SYS_rt_tgsigqueueinfo: return sys_tgsigqueueinfo(a, b, c, d);
    default: return file_call(call);
  }
}

long time_call(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_clock_gettime: return sys_clock_gettime(a, b);
    case SYS_clock_getres: return sys_clock_getres(a, b);
    case SYS_adjtimex: return sys_clock_adjtime(CLOCK_REALTIME, a);
    case SYS_clock_adjtime: return sys_clock_adjtime(a, b);
    case SYS_gettimeofday: return sys_gettimeofday(a, b);
    case SYS_time: return sys_time(a);
    case SYS_nanosleep: return sys_clock_nanosleep(CLOCK_MONOTONIC, 0, a, b);
    case SYS_clock_nanosleep: return sys_clock_nanosleep(a, b, c, d);
    case SYS_times: return sys_times(a);
    case SYS_getrusage: return sys_getrusage(a, b);
    case SYS_sysinfo: return sys_sysinfo(a);
    case SYS_alarm: return sys_alarm(a);
    case SYS_setitimer: return sys_setitimer(a, b, c);
    case SYS_getitimer: return sys_getitimer(a, b);
    case SYS_timer_create: return sys_timer_create(a, b, c);
    case SYS_timer_settime: return sys_timer_settime(a, b, c, d);
    case SYS_timer_gettime: return sys_timer_gettime(a, b);
    case SYS_timer_getoverrun: return sys_timer_getoverrun(a);
    case SYS_timer_delete: return sys_timer_delete(a);
    case SYS_timerfd_create: return sys_timerfd_create(a, b);
    case SYS_timerfd_settime: return sys_timerfd_settime(a, b, c, d);
    case SYS_timerfd_gettime: return sys_timerfd_gettime(a, b);
    default: return task_call(call);
  }
}

[[gnu::noinline]] long call_under_faults(const Call& call) {
  if (has_thread_order()) pass_switch_point(call.number, false);
  const long result = state().settings.follows_disk != 0 ? follow_call(call) : serve_call(call);
  if (has_thread_order()) pass_switch_point(call.number, true);
  return result;
}

long call_with_real_paths(const Call& call) {
  if (state().settings.follows_disk != 0 || has_thread_order()) [[unlikely]] {
    return call_under_faults(call);
  }
  return serve_call(call);
}

constexpr auto kTakesPath = [] {
  std::array<bool, kLastKnownCall + 1> takes = {};
  for (long number = 0; number <= kLastKnownCall; ++number)
    takes[number] = paths_of(number)[0].path >= 0;
  return takes;
}();

[[gnu::noinline]] long call_with_paths(Call call) {
  return make_paths_real(call) ? call_with_real_paths(call) : -EFAULT;
}

}  // namespace

long system_call(const Call& call) {
  share_processor();
  const bool takes_path =
      static_cast<size_t>(call.number) < kTakesPath.size() && kTakesPath[call.number];
  return takes_path ? call_with_paths(call) : call_with_real_paths(call);
}

long serve_call(const Call& call) {
  const auto& [a, b, c, d, e, f] = call.arguments;
  switch (call.number) {
    case SYS_read: return sys_read(call);
    case SYS_write: return sys_write(call);
    case SYS_readv: return sys_readv(call);
    case SYS_writev: return sys_writev(call);
    case SYS_preadv2:
    case SYS_pwritev2: return sys_vectors_with_flags(call);
    case SYS_pread64:
    case SYS_preadv: return sys_pread(call);
    case SYS_recvfrom: return sys_recvfrom(call);
    case SYS_sendto: return sys_sendto(call);
    case SYS_recvmsg: return sys_recvmsg(call);
    case SYS_sendmsg: return sys_sendmsg(call);
    case SYS_recvmmsg: return sys_recvmmsg(a, b, c, d, e);
    case SYS_sendmmsg: return sys_sendmmsg(a, b, c, d);
    case SYS_sendfile: return sys_sendfile(call);
    case SYS_splice: return sys_splice(call);
    case SYS_tee: return transfer_real(call, a, b, d);
    case SYS_vmsplice: return sys_vmsplice(call);

    case SYS_epoll_create: return static_cast<int>(a) <= 0 ? -EINVAL : sys_epoll_create(0);
    case SYS_epoll_create1: return sys_epoll_create(a);
    case SYS_epoll_ctl: return sys_epoll_ctl(a, b, c, d);
    case SYS_epoll_wait: return sys_epoll_wait(a, b, c, milliseconds_or_never(d), nullptr);
    case SYS_epoll_pwait:
      return is_bad_set(e, f) ? -EINVAL : sys_epoll_wait(a, b, c, milliseconds_or_never(d), e);
    case SYS_epoll_pwait2:
      return is_bad_set(e, f) ? -EINVAL : sys_epoll_wait(a, b, c, time_or_never(d), e);
    case SYS_poll: return sys_poll(a, b, c);
    case SYS_ppoll: return is_bad_set(d, e) ? -EINVAL : sys_ppoll(a, b, c, d);
    case SYS_select: return sys_select(a, {b, c, d}, e);
    case SYS_pselect6: return sys_pselect(a, {b, c, d}, e, f);
    case SYS_eventfd: return sys_eventfd(a, 0);
    case SYS_eventfd2: return sys_eventfd(a, b);
    case SYS_signalfd: return sys_signalfd(a, b, c, 0);
    case SYS_signalfd4: return sys_signalfd(a, b, c, d);

    case SYS_open: return sys_openat(AT_FDCWD, a, b, c);
    case SYS_creat: return sys_openat(AT_FDCWD, a, O_CREAT | O_WRONLY | O_TRUNC, b);
    case SYS_openat: return sys_openat(a, b, c, d);
    case SYS_readlink: return sys_readlinkat(AT_FDCWD, a, b, c);
    case SYS_readlinkat: return sys_readlinkat(a, b, c, d);
    case SYS_close: return sys_close(a);
    case SYS_close_range: return sys_close_range(a, b, c);
    case SYS_dup:
    case SYS_dup2:
    case SYS_dup3: return sys_dup(call);
    case SYS_fcntl: return sys_fcntl(call);
    case SYS_ioctl: return sys_ioctl(call);
    case SYS_flock: return sys_flock(a, b);
    case SYS_fsync:
    case SYS_fdatasync: return sys_sync_file(call);

    case SYS_socket: return sys_socket(a, b, c);
    case SYS_bind:
    case SYS_listen:
    case SYS_accept:
    case SYS_accept4:
    case SYS_connect:
    case SYS_shutdown:
    case SYS_getsockname:
    case SYS_getpeername:
    case SYS_setsockopt:
    case SYS_getsockopt: return socket_call(call);
    default: return time_call(call);
  }
}

}  // namespace met::kernel
