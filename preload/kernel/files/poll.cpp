#include "kernel/files/poll.hpp"

#include "kernel/files/descriptors.hpp"
#include "kernel/files/epoll.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Linux's ceiling on the limit of open files.
constexpr size_t kMostEntries = size_t{1} << 20;

bool has_real_part(int number) {
  if (number < 0) return false;
  const File* file = file_at(number);
  return file == nullptr ||
         (file->file_kind == FileKind::kEpoll && static_cast<const Epoll*>(file)->has_real);
}

// Fills in `revents` of the real entries, and clears that of the others. Gives 1 if there are real
// ones, 0 if not, or an error.
long poll_real(pollfd* entries, size_t count) {
  bool any = false;
  for (size_t index = 0; index < count; ++index) {
    entries[index].revents = 0;
    any = any || has_real_part(entries[index].fd);
  }
  if (!any) return 0;
  if (real(SYS_poll, entries, count, 0) == -EINVAL) return -EINVAL;
  for (size_t index = 0; index < count; ++index) {
    pollfd& entry = entries[index];
    if (!has_real_part(entry.fd)) entry.revents = 0;
    if (descriptor_at(entry.fd).role == Role::kHidden) entry.revents = POLLNVAL;
  }
  return 1;
}

// `counts` says whether an entry's events end the wait.
template <typename Counts>
long wait_for_entries(pollfd* entries, size_t count, int64_t deadline_ns, Counts counts) {
  for (Woken woken = Woken::kEvent;;) {
    const long has_real = poll_real(entries, count);
    if (has_real < 0) return has_real;
    long ready = 0;
    for (size_t index = 0; index < count; ++index) {
      pollfd& entry = entries[index];
      if (File* file = file_at(entry.fd)) {
        const uint32_t events = readiness(*file) & (entry.events | POLLERR | POLLHUP);
        entry.revents = static_cast<short>(entry.revents | events);
      }
      ready += counts(entry) ? 1 : 0;
    }
    if (ready != 0 || woken == Woken::kTimeout) return ready;
    if (woken == Woken::kSignal) return -EINTR;
    for (size_t index = 0; index < count; ++index) {
      if (File* file = file_at(entries[index].fd)) enlist(file->waiters);
    }
    if (has_real != 0) enlist(state().real_waiters);
    woken = block(Wait::kQueue, deadline_ns);
  }
}

long poll_until(pollfd* entries, size_t count, int64_t deadline_ns) {
  if (count > kMostEntries) return -EINVAL;
  if (entries == nullptr && count != 0) return -EFAULT;
  return wait_for_entries(entries, count, deadline_ns,
                          [](const pollfd& entry) { return entry.revents != 0; });
}

// For each of select's sets: the event that it asks for, and those that answer it.
constexpr short kAsked[] = {POLLIN, POLLOUT, POLLPRI};
constexpr short kAnswers[] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR, POLLPRI};

bool answers(const pollfd& entry, size_t set) {
  return (entry.events & kAsked[set]) != 0 && (entry.revents & kAnswers[set]) != 0;
}

// Programs pass their limit of open files with sets that are far smaller. Linux looks no further
// than its table, which beyond ours holds only descriptors that were opened in a row.
int within_table(int count) {
  auto end = static_cast<int>(std::max<size_t>(current_process().descriptors.size(), FD_SETSIZE));
  while (end < count && real(SYS_fcntl, end, F_GETFD) >= 0) ++end;
  return std::min(count, end);
}

long select_until(int count, SelectSets sets, int64_t deadline_ns) {
  if (count < 0) return -EINVAL;
  count = within_table(count);
  Vector<pollfd> entries;
  for (int number = 0; number < count; ++number) {
    int events = 0;
    for (size_t set = 0; set < 3; ++set) {
      const uint64_t* bits = sets.bits[set];
      if (bits != nullptr && (bits[number / 64] >> (number % 64) & 1) != 0) events |= kAsked[set];
    }
    if (events != 0) entries.push_back({number, static_cast<short>(events), 0});
  }
  const long result =
      wait_for_entries(entries.begin(), entries.size(), deadline_ns, [](const pollfd& entry) {
        return entry.revents == POLLNVAL || answers(entry, 0) || answers(entry, 1) ||
               answers(entry, 2);
      });
  if (result < 0) return result;
  for (const pollfd& entry : entries) {
    if (entry.revents == POLLNVAL) return -EBADF;
  }
  long ready = 0;
  for (size_t set = 0; set < 3; ++set) {
    if (sets.bits[set] == nullptr) continue;
    std::fill_n(sets.bits[set], (count + 63) / 64, 0);
    for (const pollfd& entry : entries) {
      if (!answers(entry, set)) continue;
      sets.bits[set][entry.fd / 64] |= uint64_t{1} << (entry.fd % 64);
      ++ready;
    }
  }
  return ready;
}

void store(timespec& time, int64_t time_ns) { time = to_timespec(time_ns); }
void store(timeval& time, int64_t time_ns) { time = to_timeval(time_ns); }

// Calls `wait(deadline)`, and leaves in `timeout` what remains of it.
template <typename Time, typename WaitUntil>
long wait_with(Time* timeout, const uint64_t* mask, WaitUntil wait) {
  const int64_t timeout_ns = timeout == nullptr ? kNever : to_ns(*timeout);
  if (timeout_ns < 0) return -EINVAL;
  const int64_t deadline_ns = deadline_after(timeout_ns);
  const TemporaryMask temporary(mask);
  const long result = temporary.finish(wait(deadline_ns));
  if (deadline_ns != kNever && timeout_ns != 0) {
    store(*timeout, std::max<int64_t>(deadline_ns - now_ns(), 0));
  }
  return result;
}

}  // namespace

long sys_poll(pollfd* entries, size_t count, int timeout_ms) {
  return poll_until(entries, count,
                    timeout_ms < 0 ? kNever : deadline_after(timeout_ms * kMillisecondNs));
}

long sys_ppoll(pollfd* entries, size_t count, timespec* timeout, const uint64_t* mask) {
  return wait_with(timeout, mask,
                   [=](int64_t deadline_ns) { return poll_until(entries, count, deadline_ns); });
}

long sys_select(int count, SelectSets sets, timeval* timeout) {
  // This call alone takes more than a second's worth of microseconds.
  constexpr long kSecondUs = kSecondNs / kMicrosecondNs;
  if (timeout != nullptr && timeout->tv_usec >= kSecondUs) {
    *timeout = {timeout->tv_sec + timeout->tv_usec / kSecondUs, timeout->tv_usec % kSecondUs};
  }
  return wait_with(timeout, nullptr,
                   [=](int64_t deadline_ns) { return select_until(count, sets, deadline_ns); });
}

long sys_pselect(int count, SelectSets sets, timespec* timeout, const SelectMask* mask) {
  if (mask != nullptr && is_bad_set(mask->set, mask->set_bytes)) return -EINVAL;
  return wait_with(timeout, mask == nullptr ? nullptr : mask->set,
                   [=](int64_t deadline_ns) { return select_until(count, sets, deadline_ns); });
}

}  // namespace met::kernel
