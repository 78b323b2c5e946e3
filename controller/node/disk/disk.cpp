#include "node/disk/disk.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <ranges>

#include "node/disk/change_text.hpp"
#include "node/outputs.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using RecordKind = channel::DiskRecord::Kind;

// Linux does not let dirty pages pile up without end either.
constexpr size_t kMaxUnsyncedBytes = size_t{512} << 20U;
constexpr size_t kKeptOutsideFiles = 100;
constexpr size_t kNamedOutsideFiles = 5;
// No call moves more.
constexpr uint64_t kLongestCopyBytes = uint64_t{1} << 31U;

ByteRange range_of(const channel::DiskRecord& record) {
  return record.length == 0 ? ByteRange() : ByteRange{record.offset, record.offset + record.length};
}

bool exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

bool touches(const NameChange& change, const Inode* folder) {
  return std::ranges::any_of(
      change.entries, [&](const NameChange::Entry& entry) { return entry.folder.get() == folder; });
}

}  // namespace

Disk::Disk(const NodePlan& plan, DiskUse use, const Warn& warn)
    : plan_(plan), use_(use), warn_(warn), tree_(plan.folder, plan.folder + ".disk") {}

void Disk::take(const channel::DiskRecord& record, std::string_view bytes) {
  switch (record.kind) {
    case RecordKind::kUnnamed: return tree_.add_unnamed(record.inode);
    case RecordKind::kCreate:
    case RecordKind::kMoveIn:
    case RecordKind::kLink:
    case RecordKind::kRemove:
    case RecordKind::kRename:
    case RecordKind::kExchange: return change_names(record, bytes);
    case RecordKind::kSyncStart:
    case RecordKind::kSync:
    case RecordKind::kFailedSync: return sync(record);
    case RecordKind::kOutside: return note_outside(bytes);
    default: break;
  }
  // There is none once its removal is durable.
  Inode* file = tree_.find(record.inode);
  if (file == nullptr) return;
  if (record.kind == RecordKind::kStatus) {
    file->status = payload_as<struct stat>(bytes);
  } else if (file->contents) {
    change_contents(*file, record, bytes);
  }
}

void Disk::note_outside(std::string_view path) {
  if (outside_.size() == kKeptOutsideFiles) std::erase_if(outside_, std::not_fn(exists));
  if (outside_.size() < kKeptOutsideFiles) outside_.emplace(path);
}

Descriptor Disk::open_source(const Inode& file, std::string_view source) const {
  // A process that has changed its user shows its descriptors to no other.
  Descriptor direct(open(std::string(source).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  return direct.is_open() ? std::move(direct) : tree_.open(file);
}

void Disk::find_mapped_writes(Inode& file, ByteRange range) {
  if (!file.is_mapped) return;
  const Descriptor named = tree_.open(file);
  const Descriptor& real_file = named.is_open() ? named : file.unnamed_file;
  if (real_file.is_open()) file.contents->find_mapped_writes(real_file, range, next_serial_);
}

void Disk::limit_memory() {
  if (tree_.memory() <= kMaxUnsyncedBytes) return;
  std::vector<Inode*> files = tree_.inodes();
  std::erase_if(files, [](const Inode* file) { return !file->contents; });
  // Temporary files go first, as nobody will look for what they held.
  std::ranges::sort(files, std::greater(), [](const Inode* file) {
    return std::pair(file->links == 0, file->contents->memory());
  });
  for (Inode* file : files) {
    if (tree_.memory() <= kMaxUnsyncedBytes / 2) return;
    if (file->links == 0 && !file->name.empty() && file->contents->durable_size() == 0) {
      file->contents->forget_changes();
      continue;
    }
    warn_(fmt::format(
        "{} has over {} MB that it has not synced, so its largest such files were taken for synced",
        plan_.title, kMaxUnsyncedBytes >> 20U));
    file->contents->sync({}, next_serial_);
  }
}

void Disk::change_contents(Inode& file, const channel::DiskRecord& record, std::string_view bytes) {
  using enum ContentChange::Kind;
  Contents& contents = *file.contents;
  const auto add_write = [&](std::string written) {
    const ByteRange range{record.offset, record.offset + written.size()};
    if (!written.empty()) contents.add({kWrite, next_serial_++, range, std::move(written)});
  };
  switch (record.kind) {
    case RecordKind::kMore:
      if (contents.can_extend(record.offset)) {
        contents.extend(bytes);
        break;
      }
      [[fallthrough]];
    case RecordKind::kWrite: add_write(std::string(bytes)); break;
    case RecordKind::kCopy: {
      const Descriptor source = open_source(file, bytes);
      if (!source.is_open()) {
        throw ControlError(
            plan_.title +
            " has copied bytes into a file that cannot be read, so its disk cannot be followed");
      }
      add_write(read_range(
          source, {record.offset, record.offset + std::min(record.length, kLongestCopyBytes)}));
      break;
    }
    case RecordKind::kZero: contents.add({kZero, next_serial_++, range_of(record)}); break;
    case RecordKind::kResize:
      contents.add({kResize, next_serial_++, {.start = record.length}});
      break;
    case RecordKind::kWriteStart: find_mapped_writes(file, range_of(record)); break;
    default:
      if (!std::exchange(file.is_mapped, true) && file.name.empty())
        file.unnamed_file = open_source(file, bytes);
  }
  limit_memory();
}

void Disk::change_names(const channel::DiskRecord& record, std::string_view bytes) {
  using enum FileTree::Origin;
  const std::vector<std::string_view> names = split(bytes, '\0');
  has_lost_folder_ |= std::ranges::count(names, ".") != 0;
  NameChange change;
  switch (record.kind) {
    case RecordKind::kCreate: change = tree_.add(bytes, kNew); break;
    case RecordKind::kMoveIn: change = tree_.add(bytes, kOutside); break;
    case RecordKind::kLink: change = tree_.add(bytes, kInside); break;
    case RecordKind::kRemove: change = tree_.remove(bytes); break;
    default:
      change = tree_.rename(names.front(), names.back(), record.kind == RecordKind::kExchange);
  }
  if (change.entries.empty()) return;
  change.serial = next_serial_++;
  names_.push_back(std::move(change));
}

void Disk::sync(const channel::DiskRecord& record) {
  Inode* named = tree_.find(record.inode);
  std::vector<Inode*> files = record.inode == 0 ? tree_.inodes() : std::vector{named};
  std::erase_if(files, [](const Inode* file) { return file == nullptr || !file->contents; });
  const auto started = sync_starts_.extract(record.thread);
  for (Inode* file : files) {
    if (started.empty()) find_mapped_writes(*file, range_of(record));
  }
  const uint64_t before = started.empty() ? next_serial_ : started.mapped();
  if (record.kind == RecordKind::kSyncStart) {
    sync_starts_[record.thread] = before;
    return;
  }
  if (record.kind == RecordKind::kFailedSync) {
    // To store the same bytes again makes a mapped page dirty, and that cannot be seen.
    for (Inode* file : files) {
      if (!file->is_mapped) file->contents->fail_sync(range_of(record), before);
    }
    return;
  }
  for (Inode* file : files) file->contents->sync(range_of(record), before);
  committed_ = std::max(committed_, before);
  if (record.inode == 0 || use_ != DiskUse::kStrict) return sync_names(nullptr, before);
  if (named != nullptr && named->is_folder()) sync_names(named, before);
}

// A null folder is all.
void Disk::sync_names(const Inode* folder, uint64_t before) {
  if (names_.empty()) return;
  std::vector<const NameChange*> synced;
  for (const NameChange& change : std::views::reverse(names_)) {
    if (change.serial >= before) continue;
    const auto needs_it = [&](const NameChange* later) { return later->needs(change); };
    if (folder == nullptr || touches(change, folder) || std::ranges::any_of(synced, needs_it)) {
      synced.push_back(&change);
    }
  }
  if (synced.empty()) return;
  std::set<uint64_t> serials;
  for (const NameChange* change : std::views::reverse(synced)) {
    change->make_durable();
    serials.insert(change->serial);
  }
  std::erase_if(names_, [&](const NameChange& change) { return serials.contains(change.serial); });
}

void Disk::end_life() {
  for (Inode* inode : tree_.inodes()) {
    inode->unnamed_file.close();
    find_mapped_writes(*inode, {});
    inode->is_mapped = false;
  }
  tree_.forget_unnamed();
  sync_starts_.clear();
}

// The numbers must not depend on `use_`, or a trace from the debugger would mean something else to
// `run`.
std::vector<Unsynced> Disk::unsynced(bool is_strict) const {
  const uint64_t committed = is_strict ? 0 : committed_;
  std::vector<Unsynced> changes;
  std::set<const Inode*> may_come_back;
  for (const NameChange& change : names_) {
    changes.push_back({.names = &change});
    for (const NameChange::Entry& entry : change.entries) {
      if (change.serial >= committed) may_come_back.insert(entry.before.get());
    }
  }
  for (Inode* inode : tree_.inodes()) {
    if (!inode->contents || (inode->links == 0 && !may_come_back.contains(inode))) continue;
    for (const ContentChange& change : inode->contents->changes())
      changes.push_back({inode, &change});
  }
  std::ranges::stable_sort(changes, {}, &Unsynced::serial);
  int number = 0;
  for (Unsynced& change : changes) {
    const bool is_journalled = change.names != nullptr || !change.content->is_write();
    if (!is_journalled || change.serial() >= committed) change.number = ++number;
  }
  return changes;
}

DiskLoss Disk::lose_power(const Keeping& keeping, channel::Lasting& lasting) {
  if (has_lost_folder_) {
    throw ControlError(plan_.title +
                       " has moved or replaced its own folder, so it is not known what a power "
                       "loss would leave. Give it a folder inside that one");
  }
  tree_.adopt_unknown();
  std::vector<Unsynced> changes = unsynced(keeping.is_strict);
  DiskLoss loss{.is_as_asked = choose_survivors(changes, keeping, plan_.number)};
  loss.kept = list_survivors(changes);
  loss.lines = describe_survivors(changes);
  std::vector<const Inode*> stale;
  for (const Unsynced& change : changes) {
    loss.unsynced += change.number != 0 ? 1 : 0;
    loss.lost += change.is_whole() ? 0 : 1;
    loss.lost_sectors += change.sector_count() - change.kept.size();
    if (change.names != nullptr) {
      if (change.is_whole()) change.names->make_durable();
    } else if (change.is_whole()) {
      change.file->contents->keep(*change.content, {change.content->range});
    } else {
      stale.push_back(change.file);
      std::vector<ByteRange> parts(change.kept.size());
      std::ranges::transform(change.kept, parts.begin(),
                             [&](int sector) { return change.content->part_in(sector); });
      change.file->contents->keep(*change.content, parts);
    }
  }
  for (Inode* inode : tree_.inodes()) {
    if (inode->contents) inode->contents->forget_changes();
  }
  if (loss.lost != 0) move_records(tree_.restore(stale), lasting);
  names_.clear();
  return loss;
}

std::vector<std::string> Disk::describe_unsynced(bool is_strict) const {
  std::vector<std::string> lines;
  for (const Unsynced& change : unsynced(is_strict)) {
    if (change.number == 0) continue;
    const int sectors = change.sector_count();
    lines.push_back(fmt::format("{:>4}  {}{}", change.number, describe(change),
                                sectors > 1 ? fmt::format(" ({} sectors)", sectors) : ""));
  }
  return lines;
}

void Disk::warn_of_outside_writes() const {
  // Those that are gone were temporary.
  for (const std::string& path :
       outside_ | std::views::filter(exists) | std::views::take(kNamedOutsideFiles)) {
    warn_(
        fmt::format("{} wrote to {}, which is outside its folder, so no fault of the disk reaches "
                    "it. Files that must outlast a power loss belong under ${{folder}}",
                    plan_.title, printable(path, 1000)));
  }
}

}  // namespace met
