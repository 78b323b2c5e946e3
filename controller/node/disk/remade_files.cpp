#include "node/disk/remade_files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <map>
#include <set>
#include <span>

namespace met {

void move_records(const std::vector<RemadeFile>& files, channel::Lasting& lasting) {
  std::map<uint64_t, struct statx> by_old_inode;
  std::set<uint64_t> new_inodes;
  uint64_t device = 0;
  for (const RemadeFile& file : files) {
    struct statx status{};
    if (statx(AT_FDCWD, file.path.c_str(), AT_SYMLINK_NOFOLLOW,
              STATX_INO | STATX_BTIME | STATX_MTIME, &status) != 0)
      continue;
    device = makedev(status.stx_dev_major, status.stx_dev_minor);
    new_inodes.insert(status.stx_ino);
    if (file.old_inode != 0) by_old_inode[file.old_inode] = status;
  }
  for (auto& record :
       std::span(lasting.files, std::min(lasting.counts.files, channel::kMostFileRecords))) {
    if (record.device != device) continue;
    if (const auto found = by_old_inode.find(record.inode); found != by_old_inode.end()) {
      record.inode = found->second.stx_ino;
      record.real_birth_ns = channel::birth_of(found->second);
      if (record.real_modify_ns != 0)
        record.real_modify_ns = channel::ns_of(found->second.stx_mtime);
    } else if (new_inodes.contains(record.inode)) {
      // It is of a file that the node had removed.
      record = {};
    }
  }
}

}  // namespace met
