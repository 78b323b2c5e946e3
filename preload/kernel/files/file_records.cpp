#include "kernel/files/file_records.hpp"

#include <fcntl.h>

#include <span>
#include <utility>

#include "kernel/outputs.hpp"
#include "kernel/random.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// Above the numbers of ordinary file systems. Nodes differ in theirs, as files of one disk do.
constexpr uint64_t kFirstInodeNumber = uint64_t{1} << 40U;
constexpr uint64_t kInodesOfNode = uint64_t{1} << 24U;
constexpr size_t kMostUnnamedRecords = 16'384;

using channel::birth_of;
using channel::ns_of;

statx_timestamp to_timestamp(int64_t time_ns) {
  const int64_t rest_ns = (time_ns % kSecondNs + kSecondNs) % kSecondNs;
  return {.tv_sec = (time_ns - rest_ns) / kSecondNs, .tv_nsec = static_cast<uint32_t>(rest_ns)};
}

bool is_in_run(const statx_timestamp& time) {
  return ns_of(time) >= state().settings.real_start_ns;
}

bool has_birth(const RealStatus& status) { return (status.stx_mask & STATX_BTIME) != 0; }

// 1 is no device, and stands for one that is not mounted.
uint64_t device_at(const char* path, const char* known_entry, uint64_t& cached) {
  if (cached == 0) {
    const RealStatus status(AT_FDCWD, path, 0);
    cached = status.error == 0 && real(SYS_access, known_entry, F_OK) == 0 ? status.device() : 1;
  }
  return cached;
}

// Linux makes its inode when someone looks, or when the pipe or socket is opened.
bool is_made_up(const RealStatus& status) {
  if (status.stx_dev_major != 0 || has_birth(status)) return false;
  return status.is(S_IFIFO) || status.is(S_IFSOCK) || is_in_proc(status) ||
         status.device() == device_at("/sys", "/sys/kernel", state().files.sys_device);
}

bool is_born_in_run(const RealStatus& status) {
  return is_made_up(status) || is_in_run(has_birth(status) ? status.stx_btime : status.stx_ctime);
}

// The place that has the file, or else a free one.
FileRecord*& place_in_index(uint64_t device, uint64_t inode) {
  const Vector<FileRecord*>& index = state().files.index;
  for (uint64_t hash = mix(mix(device) + inode);; ++hash) {
    FileRecord*& place = index[hash % index.size()];
    if (place == nullptr || (place->device == device && place->inode == inode)) return place;
  }
}

// It is also how a node that starts again comes by its records.
void make_room_in_index() {
  FileRecords& files = state().files;
  if (2 * files.indexed < files.index.size()) return;
  channel::Lasting& lasting = segment().lasting;
  const std::span named(lasting.files, std::min(lasting.counts.files, channel::kMostFileRecords));
  files.indexed = named.size() + files.unnamed.size();
  files.index.clear();
  files.index.grow_to(4 * files.indexed + 64);
  for (FileRecord& record : named) place_in_index(record.device, record.inode) = &record;
  for (FileRecord* record : files.unnamed) place_in_index(record->device, record->inode) = record;
}

FileRecord* find_record(const RealStatus& status) {
  make_room_in_index();
  FileRecord* record = place_in_index(status.device(), status.stx_ino);
  return record != nullptr && record->real_birth_ns == birth_of(status) ? record : nullptr;
}

FileRecord& spare_record(const RealStatus& status) {
  FileRecords& files = state().files;
  uint32_t& named = segment().lasting.counts.files;
  if (status.stx_nlink != 0 && !is_made_up(status)) {
    if (named < channel::kMostFileRecords) return segment().lasting.files[named++];
    report_unsupported(
        "over 262,144 files in a run: later ones may change their inode numbers and times");
  }
  if (files.unnamed.size() < kMostUnnamedRecords) files.unnamed.push_back(create<FileRecord>());
  return *files.unnamed[files.unnamed_added++ % kMostUnnamedRecords];
}

FileRecord& store_record(const RealStatus& status, FileRecord record) {
  make_room_in_index();
  FileRecord*& place = place_in_index(status.device(), status.stx_ino);
  if (place == nullptr) {
    ++state().files.indexed;
    place = &spare_record(status);
  }
  record.device = status.device();
  record.inode = status.stx_ino;
  record.real_birth_ns = birth_of(status);
  return *place = record;
}

// Files that it makes are counted apart, so that what others do cannot shift their numbers.
uint64_t next_inode_number(bool is_made_here) {
  channel::Lasting::Counts& counts = segment().lasting.counts;
  const uint64_t count = is_made_here ? ++counts.files_made : ++counts.files_found;
  return kFirstInodeNumber + (state().settings.node - 1) * kInodesOfNode + 2 * count +
         (is_made_here ? 0 : 1);
}

// Of a file that has no record. What others did to it during the run seems done before the start.
FileRecord first_sight_of(const RealStatus& status) {
  const auto shown = [&](const statx_timestamp& time) {
    return is_made_up(status) || is_in_run(time) ? segment().lasting.counts.first_start_ns
                                                 : ns_of(time);
  };
  return {.number = is_born_in_run(status) ? next_inode_number(false) : status.stx_ino,
          .birth_ns = shown(status.stx_btime),
          .access_ns = shown(status.stx_mtime),
          .modify_ns = shown(status.stx_mtime),
          .change_ns = shown(status.stx_ctime)};
}

}  // namespace

RealStatus::RealStatus(int folder, const char* path, int flags, unsigned more_fields)
    : Statx{},
      error(real(SYS_statx, folder, path, flags, STATX_BASIC_STATS | STATX_BTIME | more_fields,
                 static_cast<Statx*>(this))) {}

bool is_in_proc(const RealStatus& status) {
  return status.stx_dev_major == 0 &&
         status.device() == device_at("/proc", "/proc/self", state().files.proc_device);
}

bool has_changed_in_run(const RealStatus& status) {
  return is_in_run(status.stx_ctime) || is_made_up(status);
}

bool may_differ_between_runs(const RealStatus& status) {
  if (!is_in_run(status.stx_ctime)) return false;
  const FileRecord* record = find_record(status);
  return record == nullptr || !record->is_made_here;
}

FileRecord& record_of(const RealStatus& status) {
  FileRecord* known = find_record(status);
  return known != nullptr ? *known : store_record(status, first_sight_of(status));
}

void record_new_file(int folder, const char* path) {
  const RealStatus status(folder, path, AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW);
  if (status.error != 0) return;
  const int64_t now = calendar_ns();
  store_record(status, {.number = next_inode_number(true),
                        .birth_ns = now,
                        .access_ns = now,
                        .modify_ns = now,
                        .change_ns = now,
                        .is_made_here = true});
}

void move_unnamed_record(uint64_t device, uint64_t inode, int descriptor) {
  for (FileRecord* record : state().files.unnamed) {
    if (record->device == device && record->inode == inode)
      record->inode = RealStatus(descriptor, "", AT_EMPTY_PATH).stx_ino;
  }
}

void forget_record_index() { state().files.index.clear(); }

void apply_record(RealStatus& status) {
  if (!has_changed_in_run(status)) {
    status.stx_atime = status.stx_mtime;
    return;
  }
  FileRecord& record = record_of(status);
  // A program may watch a file that another node or the user writes. Anyone writes to /tmp.
  const bool is_watched = (status.is(S_IFREG) || status.is(S_IFDIR)) &&
                          (status.stx_mode & S_ISVTX) == 0 && !record.may_be_mapped &&
                          !is_made_up(status);
  const int64_t before_ns = std::exchange(record.real_modify_ns, ns_of(status.stx_mtime));
  if (is_watched && before_ns != 0 && before_ns != record.real_modify_ns)
    record.modify_ns = record.change_ns = calendar_ns();
  status.stx_ino = record.number;
  status.stx_btime = has_birth(status) ? to_timestamp(record.birth_ns) : statx_timestamp{};
  status.stx_atime = to_timestamp(record.access_ns);
  status.stx_mtime = to_timestamp(record.modify_ns);
  status.stx_ctime = to_timestamp(record.change_ns);
}

uint64_t inode_number_of(int folder, const char* path, int flags) {
  RealStatus status(folder, path, flags);
  if (status.error == 0) apply_record(status);
  return status.stx_ino;
}

}  // namespace met::kernel
