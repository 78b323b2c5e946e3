// Decides which unsynced changes outlast a power loss.
#pragma once

#include <vector>

#include "node/disk/file_tree.hpp"
#include "trace/fault_details.hpp"

namespace met {

// A change to a file's contents, or else to folders.
struct Unsynced {
  [[nodiscard]] uint64_t serial() const {
    return names != nullptr ? names->serial : content->serial;
  }
  [[nodiscard]] int sector_count() const { return names != nullptr ? 1 : content->sector_count(); }
  [[nodiscard]] bool is_whole() const { return std::ssize(kept) == sector_count(); }

  Inode* file = nullptr;
  const ContentChange* content = nullptr;
  const NameChange* names = nullptr;
  // As traces count it. 0 for one that ext4 has committed with some other file's sync.
  int number = 0;
  // The sectors that outlast, from 1.
  std::vector<int> kept;
};

// Fills in `kept` for the changes, which are in the order in which they were made. It keeps what is
// asked for, less what no disk could hold without an earlier change that is lost:
//
// - A sector holds what some moment left in it, so it keeps a prefix of the writes to it.
// - A write needs the earlier changes to its file's size.
// - On ext4, changes to names and sizes are a journal, of which a prefix is kept. A file grows only
//   by a prefix of what was appended, and only once the journal has come that far.
// - Under POSIX, only changes to the same name are ordered, and a file can grow around a gap.
//
// False if a listed change, or a sector of one, is not kept.
bool choose_survivors(std::vector<Unsynced>& changes, const Keeping& keeping, int node);

// What is kept, as a trace lists it.
std::vector<KeptChanges> list_survivors(const std::vector<Unsynced>& changes);

}  // namespace met
