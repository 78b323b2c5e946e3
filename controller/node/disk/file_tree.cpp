#include "node/disk/file_tree.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <ranges>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using Entry = NameChange::Entry;

void set_entry(Inode::Entries& entries, const std::string& name, std::shared_ptr<Inode> inode) {
  if (inode) {
    entries[name] = std::move(inode);
  } else {
    entries.erase(name);
  }
}

// A folder that leaves the tree takes its files' names with it.
void count_link(Inode& inode, int change) {
  inode.links += change;
  if (inode.links != 0) return;
  for (const auto& child : std::exchange(inode.live, {}) | std::views::values)
    count_link(*child, -1);
}

void note_name(Inode& inode, const std::string& name) {
  inode.name = name;
  for (const auto& [entry, child] : inode.live) note_name(*child, name_in(name, entry));
}

NameChange made_live(std::string text, std::vector<Entry> entries) {
  for (const Entry& entry : entries) {
    set_entry(entry.folder->live, entry.name, entry.after);
    if (entry.after) count_link(*entry.after, 1);
  }
  for (const Entry& entry : entries) {
    if (entry.before) count_link(*entry.before, -1);
    if (entry.after) note_name(*entry.after, name_in(entry.folder->name, entry.name));
  }
  return {.text = std::move(text), .entries = std::move(entries)};
}

// A name that the file has below the folder, or none.
std::string search(const Inode& folder, const Inode& wanted) {
  for (const auto& [entry, child] : folder.live) {
    if (child.get() == &wanted) return name_in(folder.name, entry);
    if (std::string name = search(*child, wanted); !name.empty()) return name;
  }
  return "";
}

bool moves_folder(const NameChange& change) {
  return change.entries.size() > 1 && std::ranges::any_of(change.entries, [](const Entry& entry) {
           return entry.after && entry.after->is_folder();
         });
}

}  // namespace

bool NameChange::needs(const NameChange& earlier) const {
  for (const Entry& own : entries) {
    for (const Entry& other : earlier.entries) {
      if (own.folder == other.folder && own.name == other.name) return true;
      // A folder can go only once it is empty.
      if (own.before == other.folder && !moves_folder(*this)) return true;
    }
  }
  // Or a folder could end up inside itself.
  return moves_folder(*this) && moves_folder(earlier);
}

void NameChange::make_durable() const {
  for (const Entry& entry : entries) set_entry(entry.folder->durable, entry.name, entry.after);
}

FileTree::FileTree(std::string folder, std::string copies)
    : folder_(std::move(folder)), copies_(std::move(copies)) {
  std::error_code error;
  std::filesystem::remove_all(copies_, error);
  if (mkdir(copies_.c_str(), 0700) != 0) throw ControlError(with_errno("cannot make " + copies_));
  root_ = adopt("", Origin::kNew);
  if (!root_) throw ControlError(with_errno("cannot read " + folder_));
  root_->links = 1;
}

FileTree::~FileTree() {
  // A live list and a durable one can hold each other's folders. Each round may destroy many.
  for (auto each = by_id_.begin(); each != by_id_.end();) {
    const uint64_t id = each->first;
    std::exchange(each->second->durable, {}).clear();
    each = by_id_.upper_bound(id);
  }
}

Inode* FileTree::find(uint64_t number) const {
  const auto found = by_number_.find(number);
  return found != by_number_.end() ? found->second : nullptr;
}

std::vector<Inode*> FileTree::inodes() const {
  const auto all = by_id_ | std::views::values;
  return {all.begin(), all.end()};
}

Descriptor FileTree::open(const Inode& inode) const {
  if (inode.links == 0) return {};
  // Its last name may be gone, and an earlier one left.
  const bool has_last_name = entry_at(inode.name).before.get() == &inode;
  const std::string path = name_in(folder_, has_last_name ? inode.name : search(*root_, inode));
  const auto try_open = [&] {
    return Descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  };
  Descriptor file = try_open();
  struct stat status{};
  if (file.is_open() || errno != EACCES || stat(path.c_str(), &status) != 0) return file;
  chmod(path.c_str(), status.st_mode | S_IRUSR);
  file = try_open();
  chmod(path.c_str(), status.st_mode);
  return file;
}

std::shared_ptr<Inode> FileTree::create(const struct stat& status) {
  const uint64_t id = ++last_id_;
  std::shared_ptr<Inode> inode(new Inode(), [this, id](Inode* gone) {
    by_id_.erase(id);
    const auto known = by_number_.find(gone->status.st_ino);
    if (known != by_number_.end() && known->second == gone) by_number_.erase(known);
    delete gone;
  });
  inode->status = status;
  if (S_ISREG(status.st_mode)) inode->contents.emplace(fmt::format("{}/{}", copies_, id), memory_);
  unnamed_.erase(status.st_ino);
  by_id_[id] = by_number_[status.st_ino] = inode.get();
  return inode;
}

std::shared_ptr<Inode> FileTree::adopt(const std::string& name, Origin origin) {
  const std::string path = name_in(folder_, name);
  struct stat status{};
  if (lstat(path.c_str(), &status) != 0) return nullptr;
  // The number of one with no name may be that of another file by now.
  Inode* known = origin != Origin::kNew ? find(status.st_ino) : nullptr;
  if (known != nullptr && (known->links != 0 || origin == Origin::kInside)) {
    std::shared_ptr<Inode> linked = known->shared_from_this();
    linked->status = status;
    linked->unnamed_file.close();
    unnamed_.erase(status.st_ino);
    return linked;
  }
  std::shared_ptr<Inode> inode = create(status);
  inode->name = name;
  std::error_code gone;
  if (S_ISLNK(status.st_mode)) inode->target = std::filesystem::read_symlink(path, gone);
  if (inode->contents && status.st_size != 0) inode->contents->adopt(path);
  if (inode->is_folder()) adopt_unknown_entries(*inode, name);
  return inode;
}

void FileTree::adopt_unknown_entries(Inode& folder, const std::string& name) {
  // Sorted, as the real order differs from run to run.
  std::vector<std::string> entries;
  std::error_code unreadable;
  for (const auto& entry :
       std::filesystem::directory_iterator(name_in(folder_, name), unreadable)) {
    entries.push_back(entry.path().filename());
  }
  std::ranges::sort(entries);
  for (const std::string& entry : entries) {
    if (const auto known = folder.live.find(entry); known != folder.live.end()) {
      if (known->second->is_folder()) adopt_unknown_entries(*known->second, name_in(name, entry));
    } else if (const auto inode = adopt(name_in(name, entry), Origin::kOutside)) {
      ++inode->links;
      folder.live[entry] = inode;
      folder.durable.try_emplace(entry, inode);
    }
  }
}

Entry FileTree::entry_at(std::string_view name) const {
  Entry entry{.before = root_};
  for (const std::string_view part : split(name, '/')) {
    if (!entry.before || !entry.before->is_folder() || part.empty() || part == "." ||
        part == "..") {
      return {};
    }
    entry = {entry.before, std::string(part)};
    const auto found = entry.folder->live.find(entry.name);
    if (found != entry.folder->live.end()) entry.before = found->second;
  }
  return entry;
}

NameChange FileTree::add(std::string_view name, Origin origin) {
  Entry entry = entry_at(name);
  if (!entry.folder) return {};
  entry.after = adopt(std::string(name), origin);
  if (!entry.after || entry.after == entry.before) return {};
  return made_live(fmt::format("the {} {}", origin == Origin::kNew ? "creation of" : "new name",
                               printable(name)),
                   {std::move(entry)});
}

NameChange FileTree::remove(std::string_view name) {
  Entry entry = entry_at(name);
  if (!entry.before) return {};
  return made_live("the removal of " + printable(name), {std::move(entry)});
}

NameChange FileTree::rename(std::string_view from, std::string_view to, bool exchanges) {
  Entry source = entry_at(from);
  Entry destination = entry_at(to);
  if (!source.before) return add(to, Origin::kOutside);
  if (!destination.folder) return remove(from);
  // Linux does nothing for two names of one file.
  if (source.before == destination.before) return {};
  destination.after = source.before;
  if (exchanges) source.after = destination.before;
  return made_live(exchanges
                       ? fmt::format("the exchange of {} and {}", printable(from), printable(to))
                       : fmt::format("the rename of {} to {}", printable(from), printable(to)),
                   {std::move(source), std::move(destination)});
}

void FileTree::add_unnamed(uint64_t number) {
  struct stat status{};
  status.st_ino = number;
  status.st_mode = S_IFREG;
  std::shared_ptr<Inode> inode = create(status);
  unnamed_[number] = std::move(inode);
}

}  // namespace met
