// The threads and processes of a node.
#pragma once

#include <csignal>
#include <cstdint>

#include "kernel/base/byte_queue.hpp"
#include "kernel/base/list.hpp"
#include "kernel/base/real.hpp"
#include "kernel/base/vector.hpp"
#include "kernel/files/file.hpp"
#include "kernel/time/interval_timers.hpp"
#include "kernel/time/timer.hpp"

namespace met::kernel {

struct Process;
struct CallFilter;

// Bit N - 1 stands for signal N.
using SignalSet = uint64_t;
inline constexpr int kLastSignal = 64;

// The kernel's struct sigaction, which is not libc's.
struct SignalAction {
  uintptr_t handler;
  uint64_t flags;
  uintptr_t restorer;
  SignalSet mask;
};

struct PendingSignals {
  SignalSet set = 0;
  Vector<siginfo_t> queue;
};

enum class Wait : uint8_t {
  kNone,
  // In any number of WaitQueues. The thread may be woken for nothing, and looks again.
  kQueue,
  kSleep,
  kFutex,
  // For the child of a vfork. No signal interrupts it.
  kChildStart,
  // By a fault. No signal interrupts it either.
  kHeld,
};

inline bool is_interruptible(Wait wait) { return wait != Wait::kChildStart && wait != Wait::kHeld; }

// What the site of a thread's next call is made of. It starts anew with each thread order.
struct RecentCalls {
  uint64_t order_seed = 0;
  int32_t last = 0;
  // The last one that differs from that, and how often `last` has been repeated since.
  int32_t other = 0;
  uint8_t repeats = 0;
  // Locks and reads of the clock since the last call.
  uint32_t light_calls = 0;
};

// What tells one futex from another, as in Linux: a word of shared memory by its place in a file,
// whoever has mapped it where, and any other by its address.
struct FutexKey {
  enum class Kind : uint8_t { kPrivate, kInFile, kUnknown };

  Kind kind = Kind::kPrivate;
  uint64_t device = 0;
  uint64_t inode = 0;
  uint64_t offset = 0;

  friend bool operator==(const FutexKey&, const FutexKey&) = default;
};

enum class Woken : uint8_t { kEvent, kTimeout, kSignal };

// Where a thread's calls are served, and where its handlers run if they ask for a signal stack.
struct CallStack {
  uintptr_t stack_start = 0;
  uintptr_t stack_end = 0;
};

enum class Turn : uint8_t { kGiven, kInherited };

// Its Timer is the timeout of the call that it is blocked in. Machine code finds the CallStack at
// its start.
struct Thread : CallStack, Timer {
  Thread() : Timer(Timer::Kind::kTimeout) {}

  Process* process = nullptr;
  pid_t id = 0;
  pid_t real_id = 0;

  Wait wait = Wait::kNone;
  Woken woken = Woken::kEvent;
  // Its timeout is so short that it only backs off from a spin.
  bool naps = false;
  bool exiting = false;
  // It traps the instructions that a program's start is watched for.
  bool is_starting = false;
  int64_t used_ns = 0;
  // Kept open while the thread is in a call on it.
  File* file_in_use = nullptr;

  // The descriptors of the message that it is sending, or 0.
  uint32_t parcel = 0;
  const uint32_t* futex = nullptr;
  FutexKey futex_key;
  uint32_t futex_bits = 0;
  uint32_t* word_cleared_at_exit = nullptr;
  void* robust_list = nullptr;

  // The paths of the call that it is in, where Linux knows them by other names.
  ByteQueue real_paths[2];
  // The newest of its seccomp filters.
  const CallFilter* filter = nullptr;

  SignalSet blocked = 0;
  // What a call with a mask of its own, such as ppoll, has replaced.
  SignalSet saved_blocked = 0;
  bool restores_blocked = false;
  // Signals that wake the thread though they are blocked, as in sigwait.
  SignalSet awaited = 0;
  PendingSignals signals;
  // The signal on its way to a handler, if si_signo is not 0.
  siginfo_t delivering = {};

  // The signal stack that the program set, and the one that traps run on without it.
  stack_t program_stack = {.ss_flags = SS_DISABLE};
  void* trap_stack = nullptr;
  // These are for carriers.hpp. The first is null while it runs, or waits on its own kernel thread.
  void* saved_stack = nullptr;
  uintptr_t thread_pointers[2] = {};
  Turn turn = Turn::kGiven;
  // The mask that Linux has while it runs.
  SignalSet real_mask = 0;
  // The real signal stack of its kernel thread.
  stack_t landing_stack = {};
  // The call that has registered its restartable sequences, if the library has seen one.
  Call sequences = {};
  // It is in a call from a rewritten site, whose code expects all vector registers to be kept.
  bool is_at_site = false;
  // A call from a rewritten site that the trap has to finish, and its result.
  long unfinished_call = 0;
  long unfinished_result = 0;

  // The real timer that finds the thread spinning, and State::calls when it last looked.
  int spin_timer = -1;
  uint64_t calls_at_last_tick = 0;
  // Those in a row that have found no new call.
  uint32_t quiet_ticks = 0;
  bool has_short_ticks = false;

  // These three are for a thread order. Its priority was last drawn at that site.
  RecentCalls recent_calls;
  uint32_t priority_site = 0;
  // Since it last blocked.
  bool has_yielded = false;

  Links<Thread> in_process;
  // Among the runnable threads, those that wait on a futex or are held, or those that can be
  // reused.
  Links<Thread> in_line;
};

using ThreadLine = List<Thread, &Thread::in_line>;

// The descriptors that the library keeps for the programs that a node executes.
enum Hidden : uint8_t {
  kHiddenArena,
  kHiddenSegment,
  kHiddenLibrary,
  kHiddenLoader,
  kHiddenParcelsIn,
  kHiddenParcelsOut,
  // The file that the loader has mapped into the process. It is -1 under the library.
  kHiddenProgram,
  kHiddenCount,
};

// What the auxiliary vector of a process under the loader has in place of the loader's values.
struct LoadedProgram {
  uintptr_t headers = 0;
  uintptr_t header_count = 0;
  uintptr_t entry = 0;
  uintptr_t interpreter = 0;
  uintptr_t name = 0;
};

struct Process {
  pid_t id = 0;
  pid_t real_id = 0;
  pid_t group = 0;
  pid_t session = 0;
  // Null for the first process and for orphans.
  Process* parent = nullptr;
  // Equal for processes that share their memory.
  uint32_t address_space = 0;
  // Its processor time.
  int64_t used_ns = 0;
  LoadedProgram loaded;
  // The step in which its program started, and whether that has read the time-stamp counter.
  uint64_t first_step = 0;
  bool reads_counter = false;
  bool adopts_orphans = false;
  bool has_executed = false;
  // Linux keeps something for one of its threads that must not apply to the others.
  bool keeps_threads_apart = false;
  // What it gets, or 0, when the thread that created it ends, and when its parent does.
  int orphan_signal = 0;
  pid_t creator = 0;

  bool ended = false;
  int wait_status = SIGKILL;
  // What the parent gets when the process ends.
  int exit_signal = SIGCHLD;
  // The thread that is held in vfork until this process executes a program or ends.
  Thread* held_parent = nullptr;
  WaitQueue child_waiters;

  List<Thread, &Thread::in_process> threads;
  Vector<Descriptor> descriptors;
  int hidden[kHiddenCount] = {};

  SignalAction actions[kLastSignal + 1] = {};
  PendingSignals signals;
  List<SignalTimer, &SignalTimer::in_process> timers;
  int next_timer_id = 0;
  // Those of timer_create that are not deleted.
  uint32_t created_timers = 0;

  Links<Process> in_node;
};

inline bool has_several_threads(const Process& process) {
  return process.threads.first() != process.threads.last();
}

}  // namespace met::kernel
