#include "kernel/snapshot/snapshot.hpp"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "channel/keeper.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/files/parcels.hpp"
#include "kernel/inputs.hpp"
#include "kernel/net/binding.hpp"
#include "kernel/outputs.hpp"
#include "kernel/snapshot/mapped_memory.hpp"
#include "kernel/snapshot/obstacles.hpp"
#include "kernel/snapshot/open_files.hpp"
#include "kernel/tasks/carriers.hpp"
#include "kernel/tasks/instruction_traps.hpp"
#include "kernel/tasks/signals.hpp"

namespace met::kernel {
namespace {

// The snapshot's own descriptors for those of a Restoration.
struct CopyEnds {
  long segment;
  long lifeline;
  long snapshot_hold;
  long end_watch;
};

void look_for_obstacles() {
  const Process& process = current_process();
  pollfd parcels = {.fd = process.hidden[kHiddenParcelsOut], .events = POLLIN};
  if (state().processes.first() != state().processes.last())
    rule_out_snapshot("has several processes");
  if (!can_fork_all_threads()) rule_out_snapshot("keeps its threads on their own kernel threads");
  if (process.threads.first()->id != process.id) rule_out_snapshot("has lost its first thread");
  if (segment().lasting.counts.objects != 0)
    rule_out_snapshot("has used System V objects or message queues");
  if (!state().passed_files.empty() || real(SYS_poll, &parcels, 1, 0) != 0)
    rule_out_snapshot("has descriptors on their way");
}

void read_thread_names(Vector<std::array<char, 16>>& names) {
  for (const Thread& thread : current_process().threads) {
    std::array<char, 16> name = {};
    const long file =
        real(SYS_open, (Text<48>() << "/proc/self/task/" << thread.real_id << "/comm").c_str(),
             O_RDONLY);
    // It ends with a line feed.
    if (const long size = real(SYS_read, file, name.data(), name.size()); size > 0)
      name[size - 1] = '\0';
    real(SYS_close, file);
    names.push_back(name);
  }
}

CopyEnds open_ends(const channel::Restoration& request) {
  const auto open_end = [&](int number, int flags) {
    Text<48> path;
    path << "/proc/" << request.controller << "/fd/" << number;
    const long end = real(SYS_open, path.c_str(), flags | O_NONBLOCK);
    if (end < 0) fail("its snapshot cannot open the controller's descriptors");
    return end;
  };
  return {open_end(request.segment, O_RDWR), open_end(request.lifeline, O_RDONLY),
          open_end(request.snapshot_hold, O_WRONLY), open_end(request.end_watch, O_WRONLY)};
}

// In the child of a vfork, which forks the copy and then becomes its keeper. It returns in the
// copy.
[[gnu::noinline]] void fork_under_keeper(const CopyEnds& ends) {
  real(SYS_prctl, PR_SET_CHILD_SUBREAPER, 1);
  const long copy = real(SYS_fork);
  // On both sides, so that the group exists whichever runs first.
  if (copy >= 0) real(SYS_setpgid, copy, copy);
  if (copy == 0) return;
  const SignalAction plain = {};
  real(SYS_rt_sigaction, SIGCHLD, &plain, nullptr, sizeof(SignalSet));
  const long sources[] = {ends.lifeline, ends.segment, ends.snapshot_hold, ends.end_watch};
  constexpr int kTargets[] = {channel::kLifelineDescriptor, channel::kSegmentDescriptor,
                              channel::kSweepDescriptor, channel::kEndWatchDescriptor};
  long moved[std::size(kTargets)];
  for (size_t index = 0; index < std::size(moved); ++index)
    moved[index] = real(SYS_fcntl, sources[index], F_DUPFD, channel::kEndWatchDescriptor + 1);
  real(SYS_close_range, 0, channel::kEndWatchDescriptor, 0);
  for (size_t index = 0; index < std::size(moved); ++index)
    real(SYS_dup2, moved[index], kTargets[index]);
  real(SYS_close_range, channel::kEndWatchDescriptor + 1, ~0U, 0);
  set_counter_trap(false);
  Text<16> id;
  const char* arguments[] = {"met-keeper", "adopt", (id << copy).c_str(), nullptr};
  if (copy > 0) real(SYS_execve, segment().paths.keeper, arguments, nullptr);
  for (;;) real(SYS_exit, 1);
}

// Returns in each copy.
CopyEnds serve_restorations() {
  for (;;) {
    const CopyEnds ends = open_ends(next_restoration());
    while (real(SYS_wait4, -1, nullptr, WNOHANG, nullptr) > 0) continue;
    // Not through a function, whose frame the child would write over.
    long child = SYS_vfork;
    asm volatile("syscall" : "+a"(child) : : "rcx", "r11", "memory");
    if (child == 0) {
      fork_under_keeper(ends);
      return ends;
    }
    for (const long end : {ends.segment, ends.lifeline, ends.snapshot_hold, ends.end_watch})
      real(SYS_close, end);
  }
}

// Until this returns, the arena and the segment are still the snapshot's, and must not be written.
void take_own_memory(const CopyEnds& ends) {
  const long arena = real(SYS_memfd_create, "met-kernel", 0);
  const auto size = static_cast<long>(arena_bytes_in_use());
  const auto replace = [](uintptr_t address, size_t bytes, long file, Hidden purpose) {
    const long mapped = real(SYS_mmap, address, bytes, PROT_READ | PROT_WRITE,
                             MAP_SHARED | MAP_FIXED | MAP_NORESERVE, file, 0);
    if (failed(mapped)) fail_unattached("a copy of a snapshot cannot map its memory");
    real(SYS_madvise, address, bytes, MADV_DONTDUMP);
    real(SYS_dup2, file, current_process().hidden[purpose]);
    real(SYS_close, file);
  };
  if (real(SYS_ftruncate, arena, kArenaBytes) != 0 ||
      real(SYS_pwrite64, arena, kArenaAddress, size, 0) != size) {
    fail_unattached("a copy of a snapshot has no memory");
  }
  replace(kArenaAddress, kArenaBytes, arena, kHiddenArena);
  replace(kSegmentAddress, sizeof(channel::Segment), ends.segment, kHiddenSegment);
  for (const long end : {ends.lifeline, ends.snapshot_hold, ends.end_watch}) real(SYS_close, end);
  state().inputs = channel::RingReader(segment().inputs);
  state().outputs = channel::RingWriter(segment().outputs);
  state().settings.becomes_snapshot = 0;
  segment().keeper_pid = static_cast<int32_t>(real(SYS_getppid));
  segment().attached = 1;
}

}  // namespace

void become_snapshot() {
  look_for_obstacles();
  if (is_snapshot_ruled_out()) return;
  const OpenFiles files;
  const MappedMemory memory;
  if (is_snapshot_ruled_out()) return;
  Vector<std::array<char, 16>> names;
  read_thread_names(names);
  memory.let_forks_copy_all();
  const SignalSet all = ~SignalSet{0};
  real(SYS_rt_sigprocmask, SIG_SETMASK, &all, nullptr, sizeof all);
  emit(Output::kIdle, 0, earliest_deadline_ns());

  take_own_memory(serve_restorations());
  real(SYS_prctl, PR_SET_PDEATHSIG, SIGKILL);
  memory.map_again();
  files.open_again();
  open_parcel_queue();
  find_socket_files_again();
  forget_record_index();
  state().listing.device = 0;
  set_cpuid_trap(false);
  set_counter_trap(current_process().reads_counter);
  create_carriers(names.begin());
  real(SYS_rt_sigprocmask, SIG_SETMASK, &current_thread().real_mask, nullptr, sizeof all);
}

}  // namespace met::kernel
