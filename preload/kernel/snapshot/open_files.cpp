#include "kernel/snapshot/open_files.hpp"

#include <dirent.h>
#include <sys/epoll.h>
#include <sys/file.h>
#include <sys/ioctl.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/net/options.hpp"
#include "kernel/outputs.hpp"
#include "kernel/snapshot/obstacles.hpp"

namespace met::kernel {
namespace {

long require_opened(long result, std::string_view what) {
  if (result < 0) fail(Text<>() << "a copy of its snapshot cannot have " << what << " again");
  return result;
}

bool is_ready_to_read(int number) {
  pollfd entry = {.fd = number, .events = POLLIN};
  return real(SYS_poll, &entry, 1, 0) == 1 && (entry.revents & POLLIN) != 0;
}

// Nothing can change a socket that is empty and hung up. The JVM keeps one to close others with.
bool is_spent(int socket) {
  pollfd entry = {.fd = socket};
  int unread = 0;
  real(SYS_ioctl, socket, FIONREAD, &unread);
  return unread == 0 && real(SYS_poll, &entry, 1, 0) == 1 && (entry.revents & POLLHUP) != 0;
}

// Two descriptors of one open file have their flags in common.
bool share_open_file(int one, int other) {
  const long flags = real(SYS_fcntl, one, F_GETFL);
  const long before = real(SYS_fcntl, other, F_GETFL);
  real(SYS_fcntl, one, F_SETFL, flags ^ O_NONBLOCK);
  const bool has_followed = real(SYS_fcntl, other, F_GETFL) != before;
  real(SYS_fcntl, one, F_SETFL, flags);
  return has_followed;
}

std::string_view take_word(std::string_view& line) {
  while (take_prefix(line, " ") || take_prefix(line, "\t")) continue;
  return take_field(line, ' ');
}

// The line is "1: POSIX ADVISORY WRITE PID DEVICE:INODE FIRST LAST".
void lock_again(int number, std::string_view line) {
  take_word(line);
  const std::string_view kind = take_word(line);
  take_word(line);
  const bool writes = take_word(line) == "WRITE";
  take_word(line);
  take_word(line);
  const auto start = static_cast<off_t>(from_digits(take_word(line), 10));
  const off_t size = line == "EOF" ? 0 : static_cast<off_t>(from_digits(line, 10)) - start + 1;
  const struct flock lock = {.l_type = static_cast<short>(writes ? F_WRLCK : F_RDLCK),
                             .l_whence = SEEK_SET,
                             .l_start = start,
                             .l_len = size};
  require_opened(kind == "FLOCK"
                     ? real(SYS_flock, number, (writes ? LOCK_EX : LOCK_SH) | LOCK_NB)
                     : real(SYS_fcntl, number, kind == "POSIX" ? F_SETLK : F_OFD_SETLK, &lock),
                 "a lock");
}

// The line is "NUMBER events: HEX data: HEX ...".
epoll_event take_watch(std::string_view line, int& number) {
  number = static_cast<int>(from_digits(take_word(line), 10));
  epoll_event event = {};
  take_word(line);
  event.events = from_digits(take_word(line), 16);
  take_word(line);
  event.data.u64 = from_digits(take_word(line), 16);
  return event;
}

// Whether such a watch has an event to report cannot be told from its file.
bool watches_edges(std::string_view details) {
  for (int number = 0; !details.empty();) {
    std::string_view line = take_field(details, '\n');
    if (take_prefix(line, "tfd:") && (take_watch(line, number).events & EPOLLET) != 0) return true;
  }
  return false;
}

void watch_again(int epoll, std::string_view line) {
  int number = 0;
  epoll_event event = take_watch(line, number);
  require_opened(real(SYS_epoll_ctl, epoll, EPOLL_CTL_ADD, number, &event), "a watch of epoll");
  // The snapshot had nothing to report, so the program has seen any edge that this gives.
  if ((event.events & EPOLLET) != 0) real(SYS_epoll_wait, epoll, &event, 1, 0);
}

}  // namespace

OpenFiles::OpenFiles() {
  const auto folder = static_cast<int>(real(SYS_open, "/proc/self/fd", O_RDONLY | O_DIRECTORY));
  if (folder < 0) rule_out_snapshot("cannot list its descriptors");
  alignas(dirent64) char piece[1024];
  for (long size = 0; (size = real(SYS_getdents64, folder, piece, sizeof piece)) > 0;) {
    for (long at = 0; at < size; at += reinterpret_cast<dirent64*>(piece + at)->d_reclen) {
      std::string_view name = reinterpret_cast<dirent64*>(piece + at)->d_name;
      const int number = take_number(name);
      if (number >= 0 && number != folder && descriptor_at(number).role != Role::kHidden)
        add(number);
    }
  }
  real(SYS_close, folder);
  // Only now, as these two change what an epoll reports.
  for (Entry& entry : entries_) {
    if (entry.kind == Kind::kPipe && entry.end == 0) take_unread_bytes(entry);
    if (entry.kind == Kind::kSocketPair && entry.end == 0 && &entry == &entries_[entry.first])
      pair_up(entry);
  }
  const auto current = static_cast<int>(real(SYS_open, ".", O_PATH));
  current_folder_ = texts_.size();
  append_path_of(current, texts_);
  texts_.as_c_string();
  real(SYS_close, current);
}

void OpenFiles::add(int number) {
  const RealStatus status(number, "", AT_EMPTY_PATH);
  Entry entry = {.number = number,
                 .kind = Kind::kShared,
                 .first = entries_.size(),
                 .flags = static_cast<int>(real(SYS_fcntl, number, F_GETFL)),
                 .closes_on_exec = real(SYS_fcntl, number, F_GETFD) == FD_CLOEXEC,
                 .device = status.device(),
                 .inode = status.stx_ino,
                 .path = texts_.size()};
  append_path_of(number, texts_);
  texts_.as_c_string();
  entry.details = texts_.size();
  read_whole_file((Text<48>() << "/proc/self/fdinfo/" << number).c_str(), texts_);
  texts_.as_c_string();
  const File* file = file_at(number);
  struct stat plain_status = {};
  real(SYS_fstat, number, &plain_status);
  if (file == nullptr) {
    if (!is_standard_stream(plain_status)) classify_real(entry, status.stx_mode & S_IFMT);
  } else if (file->file_kind == FileKind::kSocket) {
    entry.kind = Kind::kSocket;
  } else if (file->file_kind == FileKind::kEpoll) {
    entry.kind = Kind::kEpoll;
    // A copy could not give them in the same order.
    epoll_event events[2];
    const long ready = real(SYS_epoll_wait, number, events, std::size(events), 0);
    if (ready > 1 || (ready == 1 && watches_edges(text_at(entry.details))))
      rule_out_snapshot("has an epoll with events that it has not taken");
  } else if (file->file_kind == FileKind::kTerminal) {
    rule_out_snapshot("has a pseudo-terminal");
  }
  for (const Entry& other : entries_) {
    if (other.device != entry.device || other.inode != entry.inode || other.kind != entry.kind)
      continue;
    if (entry.kind == Kind::kPipe || share_open_file(number, other.number))
      entry.first = other.first;
  }
  entries_.push_back(entry);
}

void OpenFiles::classify_real(Entry& entry, unsigned type) {
  const std::string_view path = text_at(entry.path);
  if (type == S_IFCHR || (type == S_IFSOCK && is_spent(entry.number))) return;
  if (path.starts_with("pipe:") || path.starts_with("socket:")) {
    entry.kind = type == S_IFIFO ? Kind::kPipe : Kind::kSocketPair;
    entry.end = type == S_IFIFO && (entry.flags & O_ACCMODE) == O_WRONLY ? 1 : 0;
    entry.position = real(SYS_fcntl, entry.number, F_GETPIPE_SZ);
    if (type == S_IFSOCK && is_ready_to_read(entry.number))
      rule_out_snapshot("has a socket pair with unread bytes");
    return;
  }
  const bool is_own = is_restored(path) && !path.ends_with(" (deleted)");
  const bool is_only_read =
      ((entry.flags & O_ACCMODE) == O_RDONLY || path.starts_with("/memfd:met-file")) &&
      !path.starts_with("/proc/") && !path.starts_with("/dev/shm/") &&
      std::string_view(text_at(entry.details)).find("lock:") == std::string_view::npos;
  if ((type != S_IFREG && type != S_IFDIR) || (!is_own && !is_only_read))
    return rule_out_snapshot("keeps open ", path);
  entry.kind = Kind::kFile;
  entry.position = real(SYS_lseek, entry.number, 0, SEEK_CUR);
  if (is_own) return;
  // The same file, whatever has become of its name.
  entry.path = texts_.size();
  texts_.append(Text<32>() << "/proc/self/fd/" << entry.number);
  texts_.as_c_string();
}

void OpenFiles::take_unread_bytes(Entry& entry) {
  int size = 0;
  real(SYS_ioctl, entry.number, FIONREAD, &size);
  if (size == 0) return;
  entries_[entry.first].unread = texts_.size();
  entries_[entry.first].unread_bytes = size;
  real(SYS_read, entry.number, texts_.extend(size), size);
}

// Linux does not say which two belong together, but a byte shows it.
void OpenFiles::pair_up(Entry& entry) {
  char byte = 0;
  if (is_snapshot_ruled_out()) return;
  real(SYS_sendto, entry.number, &byte, 1, MSG_DONTWAIT | MSG_NOSIGNAL);
  const auto* peer = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& other) {
    return other.kind == Kind::kSocketPair &&
           real(SYS_recvfrom, other.number, &byte, 1, MSG_DONTWAIT) == 1;
  });
  if (peer == entries_.end()) return rule_out_snapshot("has a socket with no other end");
  const uint64_t inode = peer->inode;
  for (Entry& other : entries_) {
    if (other.kind != Kind::kSocketPair || other.inode != inode) continue;
    other.first = entry.first;
    other.end = 1;
  }
}

void OpenFiles::open_group(size_t first) const {
  const Entry& entry = entries_[first];
  int ends[2] = {-1, -1};
  const auto option = [&](int name) {
    int value = 0;
    socklen_t size = sizeof value;
    real(SYS_getsockopt, entry.number, SOL_SOCKET, name, &value, &size);
    return value;
  };
  const auto opened = [&](long result) {
    return static_cast<int>(require_opened(result, text_at(entry.path)));
  };
  switch (entry.kind) {
    case Kind::kShared: return;
    case Kind::kFile:
      ends[0] = opened(real(SYS_open, text_at(entry.path), entry.flags & ~O_NOFOLLOW));
      real(SYS_lseek, ends[0], entry.position, SEEK_SET);
      break;
    case Kind::kPipe:
      opened(real(SYS_pipe, ends));
      real(SYS_fcntl, ends[0], F_SETPIPE_SZ, entry.position);
      real(SYS_write, ends[1], text_at(entry.unread), entry.unread_bytes);
      break;
    case Kind::kSocketPair:
      opened(real(SYS_socketpair, option(SO_DOMAIN), option(SO_TYPE), 0, ends));
      break;
    case Kind::kSocket:
      ends[0] = opened(real(SYS_socket, option(SO_DOMAIN), option(SO_TYPE), option(SO_PROTOCOL)));
      apply_stored_options(*file_at<Socket>(entry.number, FileKind::kSocket), ends[0]);
      break;
    case Kind::kEpoll: ends[0] = opened(real(SYS_epoll_create1, 0)); break;
  }
  for (const Entry& each : entries_) {
    if (each.first != first) continue;
    real(SYS_dup3, ends[each.end], each.number, each.closes_on_exec ? O_CLOEXEC : 0);
    if (entry.kind != Kind::kFile && entry.kind != Kind::kEpoll)
      move_unnamed_record(each.device, each.inode, each.number);
  }
  for (const int end : ends) real(SYS_close, end);
}

void OpenFiles::open_again() const {
  require_opened(real(SYS_chdir, text_at(current_folder_)), "its current folder");
  for (size_t index = 0; index < entries_.size(); ++index) {
    if (entries_[index].first == index) open_group(index);
  }
  // Only now, as the closing of any descriptor of a file drops its locks.
  for (const Entry& entry : entries_) {
    real(SYS_fcntl, entry.number, F_SETFL, entry.flags);
    if (entry.kind == Kind::kShared || &entry != &entries_[entry.first]) continue;
    for (std::string_view rest = text_at(entry.details); !rest.empty();) {
      std::string_view line = take_field(rest, '\n');
      if (take_prefix(line, "lock:")) lock_again(entry.number, line);
      if (take_prefix(line, "tfd:")) watch_again(entry.number, line);
    }
  }
}

}  // namespace met::kernel
