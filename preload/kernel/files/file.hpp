// What all virtual files have in common: they are counted, waited on and watched by epoll.
#pragma once

#include <poll.h>

#include <cstdint>

#include "channel/lasting.hpp"
#include "channel/records.hpp"
#include "kernel/base/vector.hpp"

namespace met::kernel {

struct Thread;
struct Watch;

// Threads to wake. One that has stopped waiting may stay in it, and is then woken for nothing.
using WaitQueue = Vector<Thread*>;

// Adds the current thread, which goes on to block with Wait::kQueue.
void enlist(WaitQueue& queue);
void wake_all(WaitQueue& queue);
// Waits in the queue. Returns 0, or the result of the call that cannot wait on.
long await_wake(WaitQueue& queue, int64_t deadline_ns);

enum class FileKind : uint8_t { kSocket, kEpoll, kEvent, kTimer, kSignal, kTerminal };

// Linux's open file description: descriptors that were duplicated or inherited share one.
struct File {
  explicit File(FileKind file_kind) : file_kind(file_kind) {}

  FileKind file_kind;
  bool nonblocking = false;
  uint32_t references = 0;
  WaitQueue waiters;
  Vector<Watch*> watches;
};

// How a call on a descriptor is served. A real one is looked at when it is first used.
enum class Role : uint8_t {
  kUnknown,
  kVirtual,
  // Never blocks: a file, a folder or /dev/null.
  kPlain,
  // A pipe, a socket pair or the like, which the node's own doings make ready.
  kStream,
  // Leads to the terminal or whatever else started the run.
  kOutside,
  kRandom,
  // A folder in /proc, whose entries have ids in their names.
  kProcFolder,
  kHidden,
};

// Whether a file lies in the node's folder.
enum class Place : uint8_t { kInside, kOutside, kToldOutside };

struct Descriptor {
  File* file = nullptr;
  Role role = Role::kUnknown;
  // It is known only if `placed_at` equals FollowedDisk::crossings.
  Place place = Place::kOutside;
  // How many of FollowedDisk::failed_syncs it has been told of, or was opened after.
  uint16_t failures_seen = 0;
  uint32_t placed_at = 0;
  // Of a plain file, once it has been written.
  channel::FileRecord* record = nullptr;
};

inline constexpr uint32_t kReadable = POLLIN | POLLRDNORM;
inline constexpr uint32_t kWritable = POLLOUT | POLLWRNORM;
inline constexpr uint32_t kAnyEvent = ~0U;

// The POLL bits that hold now.
uint32_t readiness(File& file);

// Wakes what waits on the file, and gives an edge to each watch that asked for one of `events`.
void notify(File& file, uint32_t events);

// Waits until the file is notified. Returns 0, or the result of the call that cannot wait on.
long await_change(File& file, bool nonblocking, int64_t deadline_ns = channel::kNever);

// Closes the file when its last reference goes.
void release(File& file);

}  // namespace met::kernel
