// The memory that the controller shares with one node. It is an anonymous file that starts as
// zeros, so it vanishes with the last process that holds it.
#pragma once

#include <atomic>
#include <climits>
#include <cstdint>

#include "channel/doorbell.hpp"
#include "channel/faults.hpp"
#include "channel/lasting.hpp"
#include "channel/ring.hpp"

namespace met::channel {

// Names the inherited descriptor of the segment. Without it the library changes nothing.
inline constexpr const char* kDescriptorVariable = "MET_CHANNEL_FD";

// The library refuses a segment of another layout.
inline constexpr uint64_t kLayoutMagic = 0x4d45'5443'4841'0004;

// Node N has the address 127.77.0.N and the name nodeN. Loopback, so that a program that escapes
// control still reaches no other machine.
inline constexpr uint32_t kNodeNetwork = 0x7f4d'0000;
inline constexpr uint32_t kMaxNodes = 250;

// Written by the controller before the node starts.
struct Settings {
  uint64_t magic;
  uint64_t seed;
  // CLOCK_REALTIME at the start of the run.
  int64_t epoch_ns;
  // The time since the start of the run at which this node starts.
  int64_t start_ns;
  // The real time at which the scratch folder was made. Older files are the same in every run.
  int64_t real_start_ns;
  uint32_t node;
  uint32_t node_count;
  // What rand() always returns, or -1 to leave it random.
  int32_t pinned_rand;
  // Unless it is 0, standard input and output are this connection to the controller.
  uint32_t standard_connection;
  // Unless it is 0, a sync does not wait for the real disk, as the node's files are thrown away.
  uint32_t skips_syncs;
  // Unless it is 0, the node sends Output::kDisk, and heeds crash points and faults of the disk.
  uint32_t follows_disk;
  // Unless it is 0, each thread stays on its own kernel thread, and no code of the program is
  // rewritten. A debugger then sees what it expects.
  uint32_t is_plain;
  // Unless it is 0, the node is to become a snapshot, and notes what would rule that out.
  uint32_t becomes_snapshot;
};

// Written with the Settings.
struct Paths {
  char library[PATH_MAX];
  char loader[PATH_MAX];
  char keeper[PATH_MAX];
  char scratch[PATH_MAX];
};

// The last things that the node has read of the real machine and that may change, oldest first.
struct Readings {
  static constexpr uint32_t kMost = 8;
  char texts[kMost][120];
};

enum class Fate : uint32_t { kAlive = 0, kEnded, kNotExecuted };

struct Segment {
  Settings settings;
  Paths paths;
  // Set by the library, which tells a node under control from one that ran without it.
  std::atomic<uint32_t> attached;

  // Written by the node's keeper, which then rings the controller.
  std::atomic<int32_t> first_pid;
  std::atomic<int32_t> keeper_pid;
  // A wait status for Fate::kEnded, an errno for Fate::kNotExecuted.
  std::atomic<int32_t> fate_detail;
  std::atomic<Fate> fate;

  // A side rings the other only before it sleeps itself: on an empty ring that it reads, or a
  // full one that it writes. So a batch of steps runs with no system call between them.
  alignas(kCacheLineBytes) Doorbell node_bell;
  alignas(kCacheLineBytes) Doorbell controller_bell;

  alignas(kCacheLineBytes) Faults faults;

  // Goes up when the node opens a path for the first time, which one that is stuck does not do.
  std::atomic<uint32_t> progress;
  Readings readings;
  char snapshot_obstacle[200];

  Ring inputs;
  Ring outputs;
  Lasting lasting;
};

}  // namespace met::channel
