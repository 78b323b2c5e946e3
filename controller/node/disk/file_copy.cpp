#include "node/disk/file_copy.hpp"

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <algorithm>
#include <array>
#include <tuple>

#include "support/errors.hpp"

namespace met {
namespace {

constexpr uint64_t kPieceBytes = uint64_t{1} << 20U;

void require_done(bool is_done) {
  if (!is_done) throw ControlError(with_errno("cannot keep the synced copy of a node's file"));
}

}  // namespace

Descriptor open_or_throw(const std::string& path, int flags) {
  Descriptor file(open(path.c_str(), flags | O_CLOEXEC, 0600));
  if (!file.is_open()) throw ControlError(with_errno("cannot follow a node's disk: " + path));
  return file;
}

std::string read_range(const Descriptor& file, ByteRange range) {
  std::string bytes(range.end - range.start, '\0');
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t count = pread(file.get(), bytes.data() + done, bytes.size() - done,
                                static_cast<off_t>(range.start + done));
    require_done(count >= 0);
    if (count == 0) break;
    done += static_cast<size_t>(count);
  }
  return bytes;
}

void write_at(const Descriptor& file, uint64_t offset, std::string_view bytes) {
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t count = pwrite(file.get(), bytes.data() + done, bytes.size() - done,
                                 static_cast<off_t>(offset + done));
    require_done(count > 0);
    done += static_cast<size_t>(count);
  }
}

void resize(const Descriptor& file, uint64_t size) {
  require_done(ftruncate(file.get(), static_cast<off_t>(size)) == 0);
}

void make_zero(const Descriptor& file, ByteRange range) {
  for_each_piece(file, range, [&](ByteRange piece, std::string_view bytes) {
    write_at(file, piece.start, std::string(bytes.size(), '\0'));
  });
}

uint64_t size_of(const Descriptor& file) {
  struct stat status{};
  require_done(fstat(file.get(), &status) == 0);
  return status.st_size;
}

void for_each_piece(const Descriptor& file, ByteRange range,
                    const std::function<void(ByteRange piece, std::string_view bytes)>& visit) {
  const uint64_t end = std::min(range.end, size_of(file));
  for (uint64_t start = range.start; start < end;) {
    const off_t data = lseek(file.get(), static_cast<off_t>(start), SEEK_DATA);
    require_done(data >= 0 || errno == ENXIO);
    if (data < 0 || static_cast<uint64_t>(data) >= end) return;
    const auto hole = static_cast<uint64_t>(lseek(file.get(), data, SEEK_HOLE));
    const ByteRange piece{static_cast<uint64_t>(data), std::min({hole, end, data + kPieceBytes})};
    visit(piece, read_range(file, piece));
    start = piece.end;
  }
}

void copy_extended_attributes(const std::string& from, const std::string& to) {
  const ssize_t list_bytes = llistxattr(from.c_str(), nullptr, 0);
  if (list_bytes <= 0) return;
  std::string names(list_bytes, '\0');
  std::string value(XATTR_SIZE_MAX, '\0');
  llistxattr(from.c_str(), names.data(), names.size());
  for (size_t at = 0; at < names.size(); at = names.find('\0', at) + 1) {
    const ssize_t size = lgetxattr(from.c_str(), &names[at], value.data(), value.size());
    if (size >= 0) lsetxattr(to.c_str(), &names[at], value.data(), size, 0);
  }
}

void give_status(const std::string& path, const struct stat& status) {
  std::ignore = lchown(path.c_str(), status.st_uid, status.st_gid);
  if (!S_ISLNK(status.st_mode)) chmod(path.c_str(), status.st_mode);
  const std::array times{status.st_atim, status.st_mtim};
  utimensat(AT_FDCWD, path.c_str(), times.data(), AT_SYMLINK_NOFOLLOW);
}

void copy_contents(const Descriptor& from, const Descriptor& to) {
  for_each_piece(from, {}, [&](ByteRange piece, std::string_view bytes) {
    if (bytes.find_first_not_of('\0') != std::string_view::npos) write_at(to, piece.start, bytes);
  });
  resize(to, size_of(from));
}

}  // namespace met
