#include "cluster/incident_text.hpp"

#include <fmt/core.h>
#include <sys/syscall.h>

#include <map>

#include "support/text.hpp"

namespace met {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-macro-usage): it spells a name as a number and as a text
#define MET_CALL(name) {SYS_##name, #name}

// Those that change a disk or send, and those that servers make all the time.
const std::map<int32_t, std::string_view> kCallNames{MET_CALL(accept),
                                                     MET_CALL(accept4),
                                                     MET_CALL(brk),
                                                     MET_CALL(clock_gettime),
                                                     MET_CALL(clock_nanosleep),
                                                     MET_CALL(close),
                                                     MET_CALL(connect),
                                                     MET_CALL(copy_file_range),
                                                     MET_CALL(creat),
                                                     MET_CALL(epoll_ctl),
                                                     MET_CALL(epoll_pwait),
                                                     MET_CALL(epoll_wait),
                                                     MET_CALL(fallocate),
                                                     MET_CALL(fcntl),
                                                     MET_CALL(fdatasync),
                                                     MET_CALL(flock),
                                                     MET_CALL(fstat),
                                                     MET_CALL(fsync),
                                                     MET_CALL(ftruncate),
                                                     MET_CALL(futex),
                                                     MET_CALL(getdents64),
                                                     MET_CALL(getpeername),
                                                     MET_CALL(getpid),
                                                     MET_CALL(getrandom),
                                                     MET_CALL(getsockname),
                                                     MET_CALL(getsockopt),
                                                     MET_CALL(gettid),
                                                     MET_CALL(ioctl),
                                                     MET_CALL(link),
                                                     MET_CALL(linkat),
                                                     MET_CALL(lseek),
                                                     MET_CALL(madvise),
                                                     MET_CALL(mkdir),
                                                     MET_CALL(mkdirat),
                                                     MET_CALL(mknod),
                                                     MET_CALL(mknodat),
                                                     MET_CALL(mmap),
                                                     MET_CALL(mprotect),
                                                     MET_CALL(msync),
                                                     MET_CALL(munmap),
                                                     MET_CALL(nanosleep),
                                                     MET_CALL(newfstatat),
                                                     MET_CALL(open),
                                                     MET_CALL(openat),
                                                     MET_CALL(poll),
                                                     MET_CALL(ppoll),
                                                     MET_CALL(pread64),
                                                     MET_CALL(pselect6),
                                                     MET_CALL(pwrite64),
                                                     MET_CALL(pwritev),
                                                     MET_CALL(pwritev2),
                                                     MET_CALL(read),
                                                     MET_CALL(readv),
                                                     MET_CALL(recvfrom),
                                                     MET_CALL(recvmsg),
                                                     MET_CALL(rename),
                                                     MET_CALL(renameat),
                                                     MET_CALL(renameat2),
                                                     MET_CALL(rmdir),
                                                     MET_CALL(rt_sigprocmask),
                                                     MET_CALL(sched_yield),
                                                     MET_CALL(select),
                                                     MET_CALL(sendfile),
                                                     MET_CALL(sendmmsg),
                                                     MET_CALL(sendmsg),
                                                     MET_CALL(sendto),
                                                     MET_CALL(setsockopt),
                                                     MET_CALL(shutdown),
                                                     MET_CALL(socket),
                                                     MET_CALL(splice),
                                                     MET_CALL(statx),
                                                     MET_CALL(symlink),
                                                     MET_CALL(symlinkat),
                                                     MET_CALL(sync),
                                                     MET_CALL(syncfs),
                                                     MET_CALL(tgkill),
                                                     MET_CALL(truncate),
                                                     MET_CALL(unlink),
                                                     MET_CALL(unlinkat),
                                                     MET_CALL(write),
                                                     MET_CALL(writev)};

#undef MET_CALL

std::string name_of_call(int32_t call) {
  if (call == channel::kClockRead) return "reading the clock";
  if (call == channel::kLockCall) return "taking a lock";
  const auto known = kCallNames.find(call);
  return known != kCallNames.end() ? std::string(known->second)
                                   : fmt::format("system call {}", call);
}

std::string call_on_file(const NodeIncident& reported) {
  const std::string call = name_of_call(reported.call);
  if (reported.call_kind == channel::kSendCall) return call + " on a socket";
  if (reported.text == ".") return call + " of its folder";
  return reported.text.empty() ? call : call + " of " + printable(reported.text);
}

Incident of_thread(int node, const NodeIncident& reported) {
  const std::string name = reported.text.empty() ? "" : " (" + printable(reported.text) + ")";
  const bool is_held = reported.kind == channel::Incident::Kind::kHeld;
  std::string text =
      fmt::format("thread {}{} of node {} was {}", reported.thread, name, node,
                  is_held ? "held for " + format_duration(reported.duration_ns) : "overtaken");
  if (reported.call != channel::kNoCall) {
    text += (reported.is_after != 0 ? " after " : " before ") + name_of_call(reported.call);
  }
  if (is_held) text += fmt::format(", at site {}", reported.site);
  return {.fault = Fault::Kind::kThreadOrder,
          .node = node,
          .text = std::move(text),
          .site = static_cast<int>(reported.site)};
}

}  // namespace

Incident incident_of(int node, const NodeIncident& reported) {
  using enum channel::Incident::Kind;
  using Kind = Incident::Kind;
  const auto of_call = [&](Kind kind, Fault::Kind fault, std::string_view outcome) {
    return Incident{kind, fault, node,
                    fmt::format("node {}'s {} {}", node, call_on_file(reported), outcome)};
  };
  switch (reported.kind) {
    case kStopped:
      return {
          .kind = Kind::kDeath,
          .node = node,
          .text = fmt::format("node {} died {} {}", node,
                              reported.is_after != 0 ? "after" : "before", call_on_file(reported))};
    case kSlowSync:
      return of_call(Kind::kDelay, Fault::Kind::kSlowDisk,
                     "had to wait " + format_duration(reported.duration_ns));
    case kStalledSync: return of_call(Kind::kDelay, Fault::Kind::kStalledDisk, "stalled");
    case kFailedSync:
      return of_call(Kind::kFailedCall, Fault::Kind::kFailedSync, "failed with EIO");
    case kNoSpace: return of_call(Kind::kFailedCall, Fault::Kind::kFullDisk, "failed with ENOSPC");
    default: return of_thread(node, reported);
  }
}

Incident incident_of(int node, DiskLoss loss) {
  const std::string unsynced = loss.unsynced == 0
                                   ? "all its changes synced"
                                   : counted(loss.unsynced, "change") + " not synced";
  return {.kind = Incident::Kind::kPowerLoss,
          .fault = Fault::Kind::kPowerLoss,
          .node = node,
          .text = fmt::format("node {} lost power with {}", node, unsynced),
          .lines = std::move(loss.lines),
          .kept = std::move(loss.kept),
          .lost_changes = loss.lost,
          .lost_sectors = loss.lost_sectors,
          .is_as_asked = loss.is_as_asked};
}

}  // namespace met
