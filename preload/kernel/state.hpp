// All that the virtual kernel of one node knows. It lies at the start of the arena, where every
// process of the node sees it. Only the thread that has the turn touches it, so it has no locks.
#pragma once

#include <linux/futex.h>

#include <atomic>
#include <climits>

#include "channel/scratch.hpp"
#include "channel/segment.hpp"
#include "kernel/base/arena.hpp"
#include "kernel/base/text.hpp"
#include "kernel/files/signal_file.hpp"
#include "kernel/files/terminal.hpp"
#include "kernel/net/socket.hpp"
#include "kernel/tasks/task.hpp"

namespace met::kernel {

// Counts from the start of the step, so that a step does not depend on how busy earlier ones were.
struct StepCounters {
  uint32_t clock_reads = 0;
  uint32_t naps = 0;
  // Grows with each call that only finds that nothing has happened.
  uint32_t futility = 0;
  // A thread has been preempted for making no call. A thread order then pauses.
  bool has_spun = false;
  uint32_t spins = 0;
  // These two are of a thread order.
  uint32_t choices = 0;
  uint32_t overtakings = 0;
};

struct FollowedDisk {
  // Goes up when something moves into the node's folder or out of it.
  uint32_t crossings = 1;
  // Whether any process has ever had such a shared mapping of a file there.
  bool has_writable_mappings = false;
  bool has_read_only_mappings = false;
  // The inode of each.
  Vector<uint64_t> failed_syncs;
  Text<PATH_MAX> folder;
};

// The rest of what file_records.hpp keeps is in the segment.
struct FileRecords {
  // A hash table, which may also point at records that have been used again.
  Vector<channel::FileRecord*> index;
  size_t indexed = 0;
  // Of pipes, sockets and the like. They come without end, so the oldest make way.
  Vector<channel::FileRecord*> unnamed;
  size_t unnamed_added = 0;
  // Those of /proc and /sys, or 0 before they are needed.
  uint64_t proc_device = 0;
  uint64_t sys_device = 0;
};

// The folder that was last listed, in the order in which a node sees it.
struct Listing {
  struct Entry {
    uint32_t position;
    uint32_t name_offset;
    uint64_t inode;
    uint8_t type;
  };
  uint64_t device = 0;
  uint64_t inode = 0;
  Vector<Entry> entries;
  // Each ends in a zero byte.
  ByteQueue names;
};

// A virtual file whose descriptor is on its way through a real socket pair.
struct PassedFile {
  uint64_t stand_in;
  File* file;
};

// Linux follows this many scripts that name a script as their interpreter.
inline constexpr int kScriptDepth = 4;

// What an exec hands to the new program. The next one reuses it, since one that succeeds cannot
// free it.
struct Execution {
  // The open file that the loader is to map, or -1, and the path by which it was executed.
  int program = -1;
  Text<PATH_MAX> path;
  // The first lines of the scripts that led to it, and the arguments that they give it.
  char lines[kScriptDepth + 1][256] = {};
  Vector<const char*> arguments;
  Text<2 * size_t{PATH_MAX}> preload;
  Text<32> arena;
  ByteQueue library_path;
  Vector<const char*> environment;
};

struct State {
  // Machine code finds it at the start.
  Thread* running = nullptr;
  // The thread whose kernel thread runs it.
  Thread* carrier = nullptr;
  int64_t now_ns = 0;
  uint64_t calls = 0;
  uint64_t steps = 0;
  StepCounters step;
  ThreadLine runnable;
  // Calls that the running thread has made while another waited for the turn.
  uint32_t slice_calls = 0;
  List<Timer, &Timer::links> timers;
  channel::RingReader inputs;
  channel::RingWriter outputs;
  channel::Settings settings = {};

  // Goes up whenever the node does something that may make a real descriptor ready.
  uint64_t real_changes = 1;
  uint64_t real_changes_announced = 1;
  WaitQueue real_waiters;
  // With inotify, any call on a file may do so.
  bool watches_files = false;
  // The inodes of the node's standard streams, whose other ends are outside the node.
  uint64_t outside_inodes[3] = {};
  Vector<PassedFile> passed_files;
  uint32_t parcels_sent = 0;

  // Threads that were polling without end, and look again after each step.
  WaitQueue pollers;
  ThreadLine futex_waiters;
  ThreadLine held;
  // WaitQueues may still point at threads that ended, so their memory stays that of a Thread.
  ThreadLine spare_threads;
  List<Process, &Process::in_node> processes;
  List<SignalFile, &SignalFile::in_node> signal_files;
  // Those whose master is open.
  List<Terminal, &Terminal::in_node> terminals;
  Execution* execution = nullptr;
  uint32_t tasks_created = 0;
  uint32_t address_spaces_created = 0;

  uint64_t random_state = 0;
  uint32_t rewinds = 0;
  // What the processor's time-stamp counter last read as, for Go's runtime and for all else.
  uint64_t cycles = 0;
  uint64_t counter_reading = 0;

  Network network;
  Arena arena;
  // Hashes of the texts that report_unsupported has sent.
  Vector<uint64_t> reported;
  FollowedDisk disk;
  FileRecords files;
  Listing listing;
  // A bit for the hash of each path that the node has opened.
  uint64_t opened_paths[1024] = {};
  // Whether it has named /dev/shm itself, and so may have its folder there open.
  bool has_named_shared_memory = false;
  Text<channel::kShownScratchName.size() + 1> scratch_name;

  // The rest is touched by threads that do not have the turn, too.

  // The real id of the thread that has the turn, as a robust futex.
  alignas(channel::kCacheLineBytes) std::atomic<uint32_t> turn = 0;
  robust_list_head turn_list = {};
  std::atomic<uint32_t> live_processes = 0;
  // Real signals that handlers have put off: a real process id above the signal's number.
  std::atomic<bool> has_arrivals = false;
  std::atomic<uint64_t> arrivals[16] = {};

  Text<PATH_MAX> library_path;
};

inline constexpr uintptr_t kSegmentAddress = kArenaAddress + kArenaBytes;

inline State& state() { return *reinterpret_cast<State*>(kArenaAddress); }
inline channel::Segment& segment() { return *reinterpret_cast<channel::Segment*>(kSegmentAddress); }

// Threads run one at a time, so whoever asks is the one that runs.
inline Thread& current_thread() { return *state().running; }
inline Process& current_process() { return *state().running->process; }

}  // namespace met::kernel
