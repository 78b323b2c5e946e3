#include "kernel/files/listing.hpp"

#include <dirent.h>
#include <unistd.h>

#include "kernel/files/descriptors.hpp"
#include "kernel/files/file_records.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/random.hpp"
#include "kernel/tasks/identity.hpp"

namespace met::kernel {
namespace {

// The descriptor's real offset holds the position of the last entry that was read, so that it is
// shared and can be set as on Linux. Entries keep their positions whatever else comes and goes.
// Every file system takes offsets of 31 bits.
constexpr uint32_t kEndPosition = INT32_MAX;
constexpr uint32_t kFirstNamePosition = 3;
// In /proc, numbers come after names, and in order.
constexpr uint32_t kFirstNumberPosition = 1U << 30U;

uint32_t position_of(std::string_view name) {
  if (name == "." || name == "..") return name.size();
  return kFirstNamePosition + mix(hash_of(name)) % (kFirstNumberPosition - kFirstNamePosition);
}

const char* name_of(const Listing::Entry& entry) {
  return state().listing.names.front() + entry.name_offset;
}

void add_entry(const dirent64& entry, std::string_view name, uint32_t position) {
  Listing& listing = state().listing;
  listing.entries.push_back(
      {position, static_cast<uint32_t>(listing.names.size()), entry.d_ino, entry.d_type});
  listing.names.append(name);
  listing.names.as_c_string();
}

// `folder` is its real path.
void add_proc_entry(const dirent64& entry, std::string_view folder) {
  std::string_view rest = entry.d_name;
  int number = take_number(rest);
  if (number < 0 || !rest.empty()) return add_entry(entry, entry.d_name, position_of(entry.d_name));
  if (folder == "/proc" || folder.ends_with("/task")) {
    if (process_with(number) == nullptr) return;
    number = virtual_id_of(number);
  } else if (folder.ends_with("/fd") || folder.ends_with("/fdinfo")) {
    take_prefix(folder, "/proc/");
    const Process* owner = process_with(take_number(folder));
    if (owner != nullptr && std::ranges::count(owner->hidden, number) != 0) return;
  }
  add_entry(entry, Text<16>() << number, kFirstNumberPosition + number);
}

long read_folder(int folder, const RealStatus& status) {
  constexpr size_t kPieceBytes = 32'768;
  Listing& listing = state().listing;
  listing.entries.clear();
  listing.names.drop(listing.names.size());
  ByteQueue proc_path;
  if (is_in_proc(status)) append_path_of(folder, proc_path);
  ByteQueue storage;
  char* piece = storage.extend(kPieceBytes);
  real(SYS_lseek, folder, 0, SEEK_SET);
  long size = 0;
  while ((size = real(SYS_getdents64, folder, piece, kPieceBytes)) > 0) {
    for (long at = 0; at < size;) {
      auto& entry = *reinterpret_cast<dirent64*>(piece + at);
      at += entry.d_reclen;
      show_scratch_name({entry.d_name, std::string_view(entry.d_name).size()});
      proc_path.empty() ? add_entry(entry, entry.d_name, position_of(entry.d_name))
                        : add_proc_entry(entry, proc_path.view());
    }
  }
  std::sort(
      listing.entries.begin(), listing.entries.end(), [](const auto& left, const auto& right) {
        return left.position != right.position ? left.position < right.position
                                               : std::string_view(name_of(left)) < name_of(right);
      });
  listing.device = size == 0 ? status.device() : 0;
  listing.inode = status.stx_ino;
  return size;
}

size_t bytes_for(const Listing::Entry& entry) {
  return (offsetof(dirent64, d_name) + std::string_view(name_of(entry)).size() + 8) / 8 * 8;
}

void write_entry(const Listing::Entry& entry, uint64_t inode, char* place) {
  const dirent64 head = {inode, entry.position, static_cast<uint16_t>(bytes_for(entry)),
                         entry.type};
  std::memset(place, 0, head.d_reclen);
  std::memcpy(place, &head, offsetof(dirent64, d_name));
  std::ranges::copy(std::string_view(name_of(entry)), place + offsetof(dirent64, d_name));
}

// Only a folder that has changed can hold a file that is new.
uint64_t shown_inode(int folder, const RealStatus& status, const Listing::Entry& entry) {
  if (is_in_proc(status)) return entry.position;
  if (!has_changed_in_run(status)) return entry.inode;
  ByteQueue storage;
  RealStatus file(folder, real_path(folder, name_of(entry), storage), AT_SYMLINK_NOFOLLOW);
  // A folder may be readable and not searchable.
  if (file.error != 0) return file.error == -ENOENT ? 0 : entry.position;
  apply_record(file);
  return file.stx_ino;
}

}  // namespace

long sys_getdents(int folder, char* buffer, unsigned size) {
  const RealStatus status(folder, "", AT_EMPTY_PATH);
  const long start = status.is(S_IFDIR) ? real(SYS_lseek, folder, 0, SEEK_CUR) : -1;
  if (start < 0 || buffer == nullptr) return real(SYS_getdents64, folder, buffer, size);
  if (start >= kEndPosition) return 0;
  const Listing& listing = state().listing;
  if (start == 0 || listing.device != status.device() || listing.inode != status.stx_ino) {
    if (const long error = read_folder(folder, status)) return error;
  }
  const auto* next =
      std::ranges::upper_bound(listing.entries, start, {}, &Listing::Entry::position);
  long position = start;
  size_t used = 0;
  while (next != listing.entries.end()) {
    // Names with one position go together, as the offset cannot tell them apart.
    const auto* end = next;
    size_t bytes = 0;
    for (; end != listing.entries.end() && end->position == next->position; ++end)
      bytes += bytes_for(*end);
    if (used + bytes > size) break;
    for (position = next->position; next != end; ++next) {
      const uint64_t inode = shown_inode(folder, status, *next);
      // It has been removed since the folder was read.
      if (inode == 0) continue;
      write_entry(*next, inode, buffer + used);
      used += bytes_for(*next);
    }
  }
  const bool is_at_end = next == listing.entries.end();
  real(SYS_lseek, folder, is_at_end ? kEndPosition : position, SEEK_SET);
  return used == 0 && !is_at_end ? -EINVAL : static_cast<long>(used);
}

}  // namespace met::kernel
