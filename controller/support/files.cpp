#include "support/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <map>

#include "support/descriptor.hpp"
#include "support/errors.hpp"

namespace met {

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  if (!is_replaceable(path_)) {
    descriptor_ = open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC);
  } else {
    std::error_code ignored;
    if (access(path_.c_str(), F_OK) == 0) path_ = std::filesystem::canonical(path_, ignored);
    temporary_path_ = fmt::format("{}.{}.part", path_, gettid());
    // A file with no name leaves nothing behind if we are killed.
    const auto folder = std::filesystem::path(path_).parent_path() / ".";
    descriptor_ = open(folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666);
    if (descriptor_ < 0) {
      descriptor_ = open(temporary_path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    }
  }
  if (descriptor_ < 0) throw InputError(with_errno("cannot write " + path_));
}

AtomicFile::~AtomicFile() {
  close(descriptor_);
  if (!temporary_path_.empty()) unlink(temporary_path_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  if (!write_all(descriptor_, bytes)) throw InputError(with_errno("cannot write " + path_));
}

void AtomicFile::commit() {
  if (temporary_path_.empty()) return;
  struct stat status{};
  if (fstat(descriptor_, &status) == 0 && status.st_nlink == 0) {
    unlink(temporary_path_.c_str());
    linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", descriptor_).c_str(), AT_FDCWD,
           temporary_path_.c_str(), AT_SYMLINK_FOLLOW);
  }
  if (rename(temporary_path_.c_str(), path_.c_str()) != 0) {
    throw InputError(with_errno("cannot write " + path_));
  }
  temporary_path_.clear();
}

void write_file(const std::string& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

bool is_replaceable(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return true;
  // These name a descriptor, even where that leads to a file.
  return S_ISREG(status.st_mode) && !path.starts_with("/dev/std") &&
         !path.starts_with("/dev/fd/") && !path.starts_with("/proc/");
}

void require_apart(const std::vector<std::pair<std::string, std::string>>& outputs,
                   const std::vector<std::string>& inputs) {
  const auto place_of = [](const std::string& path) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
  };
  std::map<std::filesystem::path, std::string> users;
  for (const std::string& input : inputs) users.emplace(place_of(input), "an input");
  for (const auto& [flag, path] : outputs) {
    if (path.empty() || !is_replaceable(path) || place_of(path).empty()) continue;
    const auto [user, is_new] = users.emplace(place_of(path), "the file of " + flag);
    if (is_new) continue;
    throw InputError(
        fmt::format("{} {} would replace {}. Give it a name of its own", flag, path, user->second));
  }
}

void make_folder(const std::string& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw InputError(fmt::format("cannot make the folder {}: {}", path, error.message()));
}

std::string temporary_root() {
  const char* folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != 0 ? std::filesystem::absolute(folder).string() : "/tmp";
}

std::string cache_folder(const std::string& name) {
  for (const auto& [variable, below] : {std::pair{"XDG_CACHE_HOME", ""}, {"HOME", "/.cache"}}) {
    const char* root = std::getenv(variable);
    if (root == nullptr || *root != '/') continue;
    std::string folder = fmt::format("{}{}/met-intercept/{}", root, below, name);
    std::error_code ignored;
    std::filesystem::create_directories(folder, ignored);
    if (access(folder.c_str(), W_OK) == 0) return folder;
  }
  // Others can write in /tmp, so the folder there must be our own.
  const std::string root = fmt::format("{}/met-intercept-{}", temporary_root(), getuid());
  mkdir(root.c_str(), 0700);
  struct stat status{};
  if (lstat(root.c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != getuid()) {
    throw InputError("there is no folder to keep files in; set XDG_CACHE_HOME");
  }
  make_folder(root + "/" + name);
  return root + "/" + name;
}

std::string program_folder() {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path();
}

}  // namespace met
