// One node's disk, through all the node's lives.
#pragma once

#include <deque>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "channel/disk_records.hpp"
#include "node/disk/survivors.hpp"
#include "support/warnings.hpp"
#include "system/plan.hpp"

namespace met {

// What a power loss did.
struct DiskLoss {
  std::vector<KeptChanges> kept;
  size_t unsynced = 0;
  // Wholly or in part.
  size_t lost = 0;
  size_t lost_sectors = 0;
  // False if the fault lists something that was not kept.
  bool is_as_asked = true;
  // Safe lines about the changes.
  std::vector<std::string> lines;
};

// Knows from the library's records what is durable and what is not yet, and can put the node's
// folder into a state that a power loss could leave. It lives in the controller since unsynced
// writes outlast a crash of the node, and so must what is known of them.
//
// It assumes that only the node writes to its folder, and that it is shown each record before the
// node goes on where the record says so. Methods throw ControlError.
class Disk {
 public:
  // The folder must be as the node will first find it. `plan` and `warn` must outlive it.
  Disk(const NodePlan& plan, DiskUse use, const Warn& warn);

  void take(const channel::DiskRecord& record, std::string_view bytes);
  // All the node's processes have ended.
  void end_life();
  // After `end_life`. `lasting` is what the node's next life will start with.
  DiskLoss lose_power(const Keeping& keeping, channel::Lasting& lasting);

  // A safe line for each change that a trace can keep, by its number. What a mapping has changed
  // since its file's last sync is not yet known.
  [[nodiscard]] std::vector<std::string> describe_unsynced(bool is_strict) const;
  // Names the files outside the folder that were written, as faults of the disk do not reach them.
  void warn_of_outside_writes() const;

 private:
  void change_contents(Inode& file, const channel::DiskRecord& record, std::string_view bytes);
  [[nodiscard]] Descriptor open_source(const Inode& file, std::string_view source) const;
  void find_mapped_writes(Inode& file, ByteRange range);
  void limit_memory();
  void change_names(const channel::DiskRecord& record, std::string_view bytes);
  void note_outside(std::string_view path);
  void sync(const channel::DiskRecord& record);
  void sync_names(const Inode* folder, uint64_t before);
  [[nodiscard]] std::vector<Unsynced> unsynced(bool is_strict) const;

  const NodePlan& plan_;
  DiskUse use_;
  const Warn& warn_;
  FileTree tree_;
  // Those that POSIX does not yet promise, the oldest first.
  std::deque<NameChange> names_;
  uint64_t next_serial_ = 1;
  // On ext4 a sync of any file commits the journal, and with it all changes to names and sizes
  // before this one.
  uint64_t committed_ = 0;
  // By thread: the first change that its running sync does not cover.
  std::map<int32_t, uint64_t> sync_starts_;
  std::set<std::string> outside_;
  bool has_lost_folder_ = false;
};

}  // namespace met
