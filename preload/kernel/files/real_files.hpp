// Calls on descriptors that stay real. None may sleep in Linux waiting for another thread of the
// node, which could not run. A call that would is tried without blocking, and tried again once
// the node has done something that may help.
#pragma once

#include <sys/stat.h>

#include "kernel/base/buffers.hpp"
#include "kernel/base/byte_queue.hpp"
#include "kernel/base/real.hpp"
#include "kernel/state.hpp"

namespace met::kernel {

inline void note_real_change() { ++state().real_changes; }

// For a call that cannot wait. With inotify, any such call may make a descriptor ready.
inline long pass_on(const Call& call) {
  if (state().watches_files) note_real_change();
  return real(call);
}

// Returns 0, or the result of the call that cannot wait on.
inline long await_real_change(int64_t deadline_ns = kNever) {
  return await_wake(state().real_waiters, deadline_ns);
}

// Makes `attempt()`, a call that does not block, until it gives something other than `would_wait`.
template <typename Attempt>
long retry_real(long would_wait, int64_t deadline_ns, Attempt attempt) {
  for (;;) {
    if (const long result = attempt(); result != would_wait) {
      note_real_change();
      return result;
    }
    if (const long error = await_real_change(deadline_ns)) return error;
  }
}

// Remembers where the first process's standard streams lead.
void learn_outside_streams();
bool is_standard_stream(const struct stat& status);

// Of a call that reads or writes. `single` is storage for those that have one buffer.
Buffers buffers_of(const Call& call, iovec& single);

// Returns 0 or an error.
long read_whole_file(const char* path, ByteQueue& bytes);

Role role_of(int number);

// Any call that reads from or writes to the real descriptor in its first argument.
long read_real(const Call& call);
long write_real(const Call& call);

// A call that moves bytes between two real descriptors, with the flags of splice.
long transfer_real(const Call& call, int source, int destination, unsigned flags);

long sys_flock(int number, int operation);
// fsync or fdatasync.
long sys_sync_file(const Call& call);

}  // namespace met::kernel
