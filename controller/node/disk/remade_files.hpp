// A power loss, or a copy of a snapshot, makes files again under new real inodes. The node must
// still see the same numbers and times for them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "channel/lasting.hpp"

namespace met {

struct RemadeFile {
  // 0 for a file that had been removed.
  uint64_t old_inode;
  std::string path;
};

void move_records(const std::vector<RemadeFile>& files, channel::Lasting& lasting);

}  // namespace met
