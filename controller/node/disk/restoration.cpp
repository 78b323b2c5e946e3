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

  std::vector<RemadeFile> run() {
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
    return remade_;
  }

 private:
  static void require(bool is_done, const std::string& path) {
    if (!is_done) throw ControlError(with_errno("cannot apply a power loss to " + path));
  }

  // Notes where each file will be and its status by now, and lets us empty each folder.
  void open_up(Inode& inode, const std::string& path, const std::string& old_path) {
    struct stat status{};
    if (old_paths_.contains(&inode) || lstat(path.c_str(), &status) != 0) return;
    if ((status.st_mode & S_IFMT) != (inode.status.st_mode & S_IFMT)) return;
    inode.status = status;
    old_paths_[&inode] = old_path;
    if (inode.is_folder()) chmod(path.c_str(), S_IRWXU);
    for (const auto& [entry, child] : inode.live) {
      open_up(*child, name_in(path, entry), name_in(old_path, entry));
    }
  }

  // As far as this user may, which is as far as the node could set them.
  void give_attributes(const Inode& inode, const std::string& path) {
    if (const auto old = old_paths_.find(&inode); old != old_paths_.end())
      copy_extended_attributes(old->second, path);
    give_status(path, inode.status);
  }

  void make_again(Inode& inode, const std::string& path) {
    if (inode.is_folder()) {
      require(mkdir(path.c_str(), S_IRWXU) == 0, path);
      fill(inode);
    } else if (inode.contents) {
      inode.contents->copy_to(open_or_throw(path, O_WRONLY | O_CREAT | O_EXCL));
    } else if (S_ISLNK(inode.status.st_mode)) {
      require(symlink(inode.target.c_str(), path.c_str()) == 0, path);
    } else {
      require(mknod(path.c_str(), inode.status.st_mode, inode.status.st_rdev) == 0, path);
    }
    give_attributes(inode, path);
  }

  void fill(Inode& folder) {
    for (const auto& [entry, child] : folder.durable) {
      // A folder has one name, however its renames were cut.
      if (child->is_folder() && child->links != 0) continue;
      folder.live[entry] = child;
      place(*child, name_in(folder.name, entry));
    }
    folder.durable = folder.live;
  }

  void place(Inode& inode, const std::string& name) {
    const std::string path = name_in(tree_.folder_, name);
    if (inode.links++ != 0) {
      return require(link(name_in(tree_.folder_, inode.name).c_str(), path.c_str()) == 0, path);
    }
    inode.name = name;
    const auto old = old_paths_.find(&inode);
    if (old == old_paths_.end() || inode.is_folder() || stale_.contains(&inode)) {
      remade_.push_back({old == old_paths_.end() ? 0 : inode.status.st_ino, path});
      make_again(inode, path);
    } else {
      require(::rename(old->second.c_str(), path.c_str()) == 0, path);
    }
    require(lstat(path.c_str(), &inode.status) == 0, path);
    tree_.by_number_[inode.status.st_ino] = &inode;
  }

  FileTree& tree_;
  std::string old_folder_;
  std::set<const Inode*> stale_;
  std::map<const Inode*, std::string> old_paths_;
  std::vector<RemadeFile> remade_;
};

std::vector<RemadeFile> FileTree::restore(const std::vector<const Inode*>& stale) {
  return Restoration(*this, stale).run();
}

}  // namespace met
