#include "kernel/files/epoll.hpp"

#include "kernel/files/descriptors.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

constexpr uint32_t kModeFlags = EPOLLET | EPOLLONESHOT | EPOLLEXCLUSIVE | EPOLLWAKEUP;
constexpr uint32_t kExclusiveEvents =
    EPOLLEXCLUSIVE | EPOLLIN | EPOLLOUT | EPOLLERR | EPOLLHUP | EPOLLWAKEUP | EPOLLET;
constexpr int kMostEvents = INT_MAX / sizeof(epoll_event);

Watch* find_watch(const Epoll& epoll, const File& file, int number) {
  for (Watch* watch : file.watches) {
    if (watch->epoll == &epoll && watch->number == number) return watch;
  }
  return nullptr;
}

uint32_t ready_events(const Watch& watch) { return readiness(*watch.file) & watch.events; }

void set_interest(Watch& watch, const epoll_event& event) {
  watch.events = event.events | EPOLLERR | EPOLLHUP;
  watch.data = event.data.u64;
  if (ready_events(watch) != 0) trigger(watch, kAnyEvent);
}

long control_virtual(Epoll& epoll, int operation, File& file, int number,
                     const epoll_event* event) {
  Watch* watch = find_watch(epoll, file, number);
  switch (operation) {
    case EPOLL_CTL_ADD:
      if ((event->events & EPOLLEXCLUSIVE) != 0 && (event->events & ~kExclusiveEvents) != 0) {
        return -EINVAL;
      }
      if (watch != nullptr) return -EEXIST;
      watch = new (allocate(sizeof(Watch))) Watch{.epoll = &epoll, .file = &file, .number = number};
      epoll.watched.push_back(*watch);
      file.watches.push_back(watch);
      set_interest(*watch, *event);
      return 0;
    case EPOLL_CTL_MOD:
      if ((event->events & EPOLLEXCLUSIVE) != 0) return -EINVAL;
      if (watch == nullptr) return -ENOENT;
      if ((watch->events & EPOLLEXCLUSIVE) != 0) return -EINVAL;
      set_interest(*watch, *event);
      return 0;
    case EPOLL_CTL_DEL:
      if (watch == nullptr) return -ENOENT;
      remove_watch(*watch);
      return 0;
    default: return -EINVAL;
  }
}

// An epoll inside another is in both halves of the outer one, and must be reported once.
bool is_reported_by_real_half(const Watch& watch, const epoll_event* real_events, int count) {
  return watch.file->file_kind == FileKind::kEpoll &&
         std::any_of(real_events, real_events + count,
                     [&](const epoll_event& event) { return event.data.u64 == watch.data; });
}

// Appends to the `count` events so far, and returns the new count.
int harvest_virtual(Epoll& epoll, epoll_event* events, int count, int capacity) {
  const int real_count = count;
  const Watch* last = epoll.triggered.last();
  for (bool more = last != nullptr; more && count < capacity;) {
    Watch& watch = *epoll.triggered.pop_front();
    more = &watch != last;
    const uint32_t ready = ready_events(watch);
    if (ready == 0) continue;
    if (!is_reported_by_real_half(watch, events, real_count)) {
      events[count++] = {ready, {.u64 = watch.data}};
    }
    if ((watch.events & EPOLLONESHOT) != 0) {
      watch.events &= kModeFlags;
    } else if ((watch.events & EPOLLET) == 0) {
      epoll.triggered.push_back(watch);
    }
  }
  return count;
}

int harvest(Epoll& epoll, int number, epoll_event* events, int capacity) {
  if (!epoll.has_real || epoll.real_quiet_at == state().real_changes) {
    return harvest_virtual(epoll, events, 0, capacity);
  }
  // Neither half may starve the other of a buffer that is too small for both.
  if (epoll.real_filled_buffer) {
    epoll.real_filled_buffer = false;
    if (const int count = harvest_virtual(epoll, events, 0, capacity)) return count;
  }
  const auto count =
      static_cast<int>(std::max(real(SYS_epoll_wait, number, events, capacity, 0), 0L));
  if (count == 0) epoll.real_quiet_at = state().real_changes;
  epoll.real_filled_buffer = count == capacity;
  return harvest_virtual(epoll, events, count, capacity);
}

long wait_for_events(Epoll& epoll, int number, epoll_event* events, int capacity,
                     int64_t timeout_ns) {
  const FileInUse in_use(epoll);
  const int64_t deadline_ns = deadline_after(timeout_ns);
  for (Woken woken = Woken::kEvent;;) {
    if (const int count = harvest(epoll, number, events, capacity)) return count;
    if (woken == Woken::kSignal) return timeout_ns == 0 ? 0 : -EINTR;
    if (woken == Woken::kTimeout) return 0;
    enlist(epoll.waiters);
    if (epoll.has_real) enlist(state().real_waiters);
    woken = block(Wait::kQueue, deadline_ns);
  }
}

}  // namespace

void trigger(Watch& watch, uint32_t events) {
  if ((events & watch.events & ~kModeFlags) == 0) return;
  if (!watch.in_triggered.linked) watch.epoll->triggered.push_back(watch);
  notify(*watch.epoll, kReadable);
}

void remove_watch(Watch& watch) {
  Vector<Watch*>& watches = watch.file->watches;
  watches.erase(std::find(watches.begin(), watches.end(), &watch));
  watch.epoll->watched.remove(watch);
  watch.epoll->triggered.remove(watch);
  destroy(&watch);
}

uint32_t epoll_readiness(Epoll& epoll) {
  for (Watch& watch : epoll.triggered) {
    if (ready_events(watch) != 0) return kReadable;
    epoll.triggered.remove(watch);
  }
  return 0;
}

void close_epoll(Epoll& epoll) {
  for (Watch& watch : epoll.watched) remove_watch(watch);
  destroy(&epoll);
}

long sys_epoll_create(int flags) {
  const long number = real(SYS_epoll_create1, flags);
  if (number >= 0) open_file<Epoll>(number, 0);
  return number;
}

long sys_epoll_ctl(int epoll_number, int operation, int number, epoll_event* event) {
  if (operation != EPOLL_CTL_DEL && event == nullptr) return -EFAULT;
  auto* epoll = file_at<Epoll>(epoll_number, FileKind::kEpoll);
  // Every epoll is virtual, so Linux only picks the error.
  if (epoll == nullptr) return real(SYS_epoll_ctl, epoll_number, operation, number, event);
  File* file = file_at(number);
  // For an epoll, Linux also refuses loops here.
  if (file == nullptr || file->file_kind == FileKind::kEpoll) {
    const long error = real(SYS_epoll_ctl, epoll_number, operation, number, event);
    if (error != 0) return error;
    epoll->has_real = true;
    note_real_change();
    notify(*epoll, 0);
  }
  return file == nullptr ? 0 : control_virtual(*epoll, operation, *file, number, event);
}

long sys_epoll_wait(int epoll_number, epoll_event* events, int capacity, int64_t timeout_ns,
                    const uint64_t* mask) {
  if (capacity <= 0 || capacity > kMostEvents || timeout_ns < 0) return -EINVAL;
  auto* epoll = file_at<Epoll>(epoll_number, FileKind::kEpoll);
  if (epoll == nullptr) return wrong_kind(epoll_number, -EINVAL);
  if (events == nullptr) return -EFAULT;
  const TemporaryMask temporary(mask);
  return temporary.finish(wait_for_events(*epoll, epoll_number, events, capacity, timeout_ns));
}

}  // namespace met::kernel
