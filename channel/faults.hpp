// The faults that act inside a node's steps, and what the node says when one of them does.
#pragma once

#include <cstdint>

namespace met::channel {

// The kinds of call at which a node can die, as bits.
enum CallKind : uint8_t {
  kWriteCall = 1,
  kSyncCall = 2,
  kRenameCall = 4,
  kCreateCall = 8,
  kRemoveCall = 16,
  kSendCall = 32,
};

struct CrashPoint {
  // Of CallKind; 0 if the node is not to die.
  uint8_t calls;
  bool is_after;
  // The library counts it down with each such call, and stops the node at the one that makes it 0.
  uint32_t countdown;
};

struct DiskFaults {
  int64_t sync_ns;
  bool is_stalled;
  bool is_full;
  // The library clears it when it has failed one.
  bool fails_next_sync;
};

// A site stands for a call and those that its thread made just before. They count from 1.
inline constexpr uint32_t kSites = 4096;

struct ThreadOrder {
  bool is_on;
  bool has_priorities;
  uint64_t seed;
  int64_t longest_hold_ns;
  // A bit for each site at which no thread is held, whatever the seed says.
  uint64_t spared_sites[kSites / 64];
};

// Both sides write it, but never at once: the controller only while the node is idle.
struct Faults {
  // The step serves an inspection, which no fault may disturb and no count may include.
  bool is_inspection;
  // From the library: as the last step ended, a thread waited for a fault to let it go on.
  bool has_held_thread;
  CrashPoint crash;
  DiskFaults disk;
  ThreadOrder threads;
};

// In place of a system call's number.
inline constexpr int32_t kClockRead = -1;
inline constexpr int32_t kLockCall = -2;
inline constexpr int32_t kNoCall = -3;

// It is followed by a text: the file of the call, or the name of the thread.
struct Incident {
  enum class Kind : uint8_t {
    // At its CrashPoint. It does nothing more, and waits to be killed.
    kStopped,
    kSlowSync,
    kStalledSync,
    kFailedSync,
    kNoSpace,
    kHeld,
    // Another thread ran first, for its priority. Only the first in a step is told.
    kOvertaken,
  };

  Kind kind;
  uint8_t is_after;
  int32_t call;
  int32_t thread;
  uint32_t site;
  int64_t duration_ns;
  // Of kStopped: a CallKind.
  uint8_t call_kind;
};

}  // namespace met::channel
