// The part of FileTree that rewrites the real folder.
#include <fcntl.h>

#include <filesystem>
#include <set>

#include "node/disk/file_tree.hpp"
#include "support/errors.hpp"

namespace met {

// Builds a new folder beside the old one. A file whose real bytes are durable is moved over, so the
// time depends on what was lost, and not on all that the node has stored.
class FileTree::Restoration {
 public:
  Restoration(FileTree& tree, const std::vector<const Inode*>& stale)
      : tree_(tree), old_folder_(tree.copies_ + "/old"), stale_(stale.begin(), stale.end()) {}

  void run() {
    open_up(*tree_.root_, tree_.folder_, old_folder_);
    require(::rename(tree_.folder_.c_str(), old_folder_.c_str()) == 0, tree_.folder_);
    std::vector<std::shared_ptr<Inode>> all;
    for (Inode* inode : tree_.inodes()) all.push_back(inode->shared_from_this());
    for (const auto& inode : all) {
      inode->live.clear();
      inode->links = 0;
    }
    tree_.by_number_.clear();
    place(*tree_.root_, "");
    std::error_code error;
    std::filesystem::remove_all(old_folder_, error);
    if (error) throw ControlError("cannot remove " + old_folder_ + ": " + error.message());
  }

 private:
  static void require(bool is_done, const std::string& path) {
    if (!is_done) throw ControlError(with_errno("cannot apply a power loss to " + path));
  }

  // Notes where each file will be and which mode it has by now, and lets us empty each folder.
  void open_up(Inode& inode, const std::string& path, const std::string& old_path) {
    struct stat status{};
    if (old_paths_.contains(&inode) || lstat(path.c_str(), &status) != 0) return;
    if ((status.st_mode & S_IFMT) != (inode.mode & S_IFMT)) return;
    inode.mode = status.st_mode;
    old_paths_[&inode] = old_path;
    if (inode.is_folder()) chmod(path.c_str(), S_IRWXU);
    for (const auto& [entry, child] : inode.live) {
      open_up(*child, name_in(path, entry), name_in(old_path, entry));
    }
  }

  void place_file(const Inode& inode, const std::string& path) {
    const auto old = old_paths_.find(&inode);
    if (old != old_paths_.end() && !stale_.contains(&inode)) {
      return require(::rename(old->second.c_str(), path.c_str()) == 0, path);
    }
    if (S_ISLNK(inode.mode)) return require(symlink(inode.target.c_str(), path.c_str()) == 0, path);
    if (inode.contents) {
      inode.contents->copy_to(open_or_throw(path, O_WRONLY | O_CREAT | O_EXCL));
    } else {
      require(mknod(path.c_str(), inode.mode, 0) == 0, path);
    }
    chmod(path.c_str(), inode.mode);
  }

  void place_folder(Inode& folder, const std::string& path) {
    require(mkdir(path.c_str(), S_IRWXU) == 0, path);
    for (const auto& [entry, child] : folder.durable) {
      // A folder has one name, however its renames were cut.
      if (child->is_folder() && child->links != 0) continue;
      folder.live[entry] = child;
      place(*child, name_in(folder.name, entry));
    }
    folder.durable = folder.live;
    chmod(path.c_str(), folder.mode);
  }

  void place(Inode& inode, const std::string& name) {
    const std::string path = name_in(tree_.folder_, name);
    if (inode.links++ != 0)
      return require(link(tree_.path_of(inode).c_str(), path.c_str()) == 0, path);
    inode.name = name;
    inode.is_folder() ? place_folder(inode, path) : place_file(inode, path);
    struct stat status{};
    require(lstat(path.c_str(), &status) == 0, path);
    inode.number = status.st_ino;
    tree_.by_number_[inode.number] = &inode;
  }

  FileTree& tree_;
  std::string old_folder_;
  std::set<const Inode*> stale_;
  std::map<const Inode*, std::string> old_paths_;
};

void FileTree::restore(const std::vector<const Inode*>& stale) { Restoration(*this, stale).run(); }

}  // namespace met
