#include "node/snapshot.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <filesystem>

#include "node/disk/file_copy.hpp"
#include "node/node_log.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

void require_copied(bool is_done, const std::string& path) {
  if (!is_done) throw ControlError(with_errno("cannot copy a snapshot's file to " + path));
}

}  // namespace

NodeSnapshot::NodeSnapshot(std::unique_ptr<Node> node, const NodePlan& plan)
    : node_(std::move(node)),
      plan_(plan),
      folder_(plan.folder + ".snapshot"),
      log_(read_log(plan).bytes) {
  require_copied(::rename(plan.folder.c_str(), folder_.c_str()) == 0, folder_);
}

NodeSnapshot::~NodeSnapshot() {
  node_.reset();
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

void NodeSnapshot::copy_entry(const std::string& from, const std::string& to) {
  struct stat status{};
  require_copied(lstat(from.c_str(), &status) == 0, to);
  if (status.st_nlink > 1 && !S_ISDIR(status.st_mode)) {
    const auto first = std::ranges::find(copied_, status.st_ino, &RemadeFile::old_inode);
    if (first != copied_.end())
      return require_copied(link(first->path.c_str(), to.c_str()) == 0, to);
  }
  copied_.push_back({status.st_ino, to});
  std::error_code error;
  if (S_ISDIR(status.st_mode)) {
    require_copied(mkdir(to.c_str(), S_IRWXU) == 0, to);
    for (const auto& entry : std::filesystem::directory_iterator(from, error)) {
      copy_entry(entry.path(), to / entry.path().filename());
    }
  } else if (S_ISREG(status.st_mode)) {
    copy_contents(open_or_throw(from, O_RDONLY), open_or_throw(to, O_WRONLY | O_CREAT | O_EXCL));
  } else if (S_ISLNK(status.st_mode)) {
    std::filesystem::copy_symlink(from, to, error);
  } else {
    require_copied(mknod(to.c_str(), status.st_mode, status.st_rdev) == 0, to);
  }
  require_copied(!error, to);
  copy_extended_attributes(from, to);
  give_status(to, status);
}

void NodeSnapshot::restore_files() {
  remove_folder(plan_);
  copied_.clear();
  copy_entry(folder_, plan_.folder);
  // The snapshot has it open, so it must stay the same file.
  write_at(open_or_throw(log_path(plan_), O_WRONLY | O_TRUNC), 0, log_);
}

std::unique_ptr<Node> NodeSnapshot::start_copy(const Launch& launch) {
  return std::make_unique<Node>(plan_, launch, *node_, copied_);
}

}  // namespace met
