// The files in a node's folder, as they are and as they would be after a power loss.
#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "node/disk/contents.hpp"
#include "node/disk/remade_files.hpp"

namespace met {

// A file of any type, whatever names it has.
struct Inode : std::enable_shared_from_this<Inode> {
  using Entries = std::map<std::string, std::shared_ptr<Inode>>;

  [[nodiscard]] bool is_folder() const { return S_ISDIR(status.st_mode); }

  // As it was last seen. A later file may get its number too.
  struct stat status{};
  // How many names it has now, and the last one that it was given.
  int links = 0;
  std::string name;
  // The rest is for a regular file, a symbolic link, or a folder.
  std::optional<Contents> contents;
  // In this life of the node, so that its contents can change with no call.
  bool is_mapped = false;
  // Only for one that is mapped before it has a name, by which it could be opened.
  Descriptor unnamed_file;
  std::string target;
  Entries live;
  Entries durable;
};

// One call's changes to folders, which reach the disk all or none.
struct NameChange {
  struct Entry {
    std::shared_ptr<Inode> folder;
    std::string name;
    // Null for none.
    std::shared_ptr<Inode> before;
    std::shared_ptr<Inode> after;
  };

  // Whether it makes no sense without that earlier one, on any file system.
  [[nodiscard]] bool needs(const NameChange& earlier) const;
  void make_durable() const;

  uint64_t serial = 0;
  // Such as "the rename of a to b". Safe to print.
  std::string text;
  std::vector<Entry> entries;
};

// Each folder has two lists of entries, the live one and the durable one. A file lives for as long
// as any list or any NameChange has it, and its durable bytes with it.
//
// It assumes that the live lists match the real folder, but for entries that it has never been told
// of. Names are relative to the node's folder. Methods throw ControlError.
class FileTree {
 public:
  enum class Origin : uint8_t { kNew, kOutside, kInside };

  // Takes all that is in the folder for durable. `copies` is a folder of its own.
  FileTree(std::string folder, std::string copies);
  FileTree(const FileTree&) = delete;
  FileTree& operator=(const FileTree&) = delete;
  ~FileTree();

  // The last file of the folder to have that number, also if it has lost its name, or null.
  [[nodiscard]] Inode* find(uint64_t number) const;
  // All, the oldest first, with those that have no name now.
  [[nodiscard]] std::vector<Inode*> inodes() const;
  // The bytes of all files' unsynced changes.
  [[nodiscard]] size_t memory() const { return memory_; }
  // For reading, by one of its names, whatever its mode. It is not open if it has none.
  [[nodiscard]] Descriptor open(const Inode& inode) const;

  // Each follows a call that has been made, in the live lists. It gives the change, which has no
  // entries if nothing has changed.
  NameChange add(std::string_view name, Origin origin);
  NameChange remove(std::string_view name);
  NameChange rename(std::string_view from, std::string_view to, bool exchanges);
  // For O_TMPFILE. It is kept until it gets a name, or until `forget_unnamed`.
  void add_unnamed(uint64_t number);
  void forget_unnamed() { unnamed_.clear(); }

  // Takes what nobody has told of for durable, such as a socket's file.
  void adopt_unknown() { adopt_unknown_entries(*root_, ""); }
  // Makes the real folder, and the live lists, as the durable lists are. Of the files in `stale`,
  // the real bytes are not the durable ones. Returns all that it has made again.
  std::vector<RemadeFile> restore(const std::vector<const Inode*>& stale);

 private:
  class Restoration;

  std::shared_ptr<Inode> create(const struct stat& status);
  // Takes the real file, and all below it, for durable. Null if it is not there.
  std::shared_ptr<Inode> adopt(const std::string& name, Origin origin);
  void adopt_unknown_entries(Inode& folder, const std::string& name);
  // With no folder if the name leads nowhere.
  [[nodiscard]] NameChange::Entry entry_at(std::string_view name) const;

  std::string folder_;
  std::string copies_;
  size_t memory_ = 0;
  uint64_t last_id_ = 0;
  // An inode takes itself out of these two as it goes, so they stand before those that own any.
  std::map<uint64_t, Inode*> by_id_;
  std::map<uint64_t, Inode*> by_number_;
  std::map<uint64_t, std::shared_ptr<Inode>> unnamed_;
  std::shared_ptr<Inode> root_;
};

// `folder` is empty for the node's own.
inline std::string name_in(const std::string& folder, const std::string& entry) {
  return folder.empty() ? entry : folder + "/" + entry;
}

}  // namespace met
