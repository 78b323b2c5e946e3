#include "debugger/file_watch.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <deque>
#include <filesystem>

namespace met {
namespace {

namespace fs = std::filesystem;

// About 50 ms of looking, which every `back` takes.
constexpr size_t kMaxFiles = 20'000;

bool is_at_or_below(const std::string& path, const std::string& place) {
  return path == place || path.starts_with(place.ends_with('/') ? place : place + "/");
}

bool is_our_output(const struct stat& file) {
  return std::ranges::any_of(std::array{STDOUT_FILENO, STDERR_FILENO}, [&](int descriptor) {
    struct stat ours{};
    return fstat(descriptor, &ours) == 0 && ours.st_dev == file.st_dev &&
           ours.st_ino == file.st_ino;
  });
}

}  // namespace

FileWatch::FileWatch(std::vector<std::string> named)
    : folder_(fs::current_path()), named_(std::move(named)) {
  for (std::string& path : named_) {
    std::error_code ignored;
    path = fs::weakly_canonical(path, ignored);
  }
  // "/" in a command is far more often the path of a URL.
  std::erase(named_, "/");
  start_ = survey();
  for (const auto& [path, stamp] : start_.files) {
    struct stat file{};
    if (lstat(path.c_str(), &file) == 0 && is_our_output(file)) ignored_.insert(path);
  }
}

void FileWatch::ignore(const std::string& path) {
  std::error_code ignored;
  ignored_.insert(fs::weakly_canonical(path, ignored));
}

// Breadth first, so that a huge tree hides only what lies deep.
FileWatch::Survey FileWatch::survey() const {
  Survey found;
  std::deque<std::string> folders;
  const auto visit = [&](const std::string& path) {
    struct stat file{};
    if (found.files.contains(path) || lstat(path.c_str(), &file) != 0) return;
    if (S_ISDIR(file.st_mode)) {
      found.files[path] = {};
      folders.push_back(path);
    } else if (S_ISREG(file.st_mode)) {
      found.files[path] = {(file.st_ctim.tv_sec * 1'000'000'000) + file.st_ctim.tv_nsec,
                           file.st_size};
    }
  };
  for (const std::string& path : named_) visit(path);
  visit(folder_);
  for (; !folders.empty() && found.files.size() < kMaxFiles; folders.pop_front()) {
    std::error_code error;
    for (fs::directory_iterator entry(folders.front(), error), end; entry != end;
         entry.increment(error)) {
      visit(entry->path());
    }
    found.listed_folders.insert(folders.front());
  }
  found.is_partial = !folders.empty();
  return found;
}

std::set<std::string> FileWatch::changed() const {
  const Survey now = survey();
  std::set<std::string> paths = written_;
  const auto add_differences = [&](const Survey& one, const Survey& other) {
    for (const auto& [path, stamp] : one.files) {
      const auto twin = other.files.find(path);
      const bool differs =
          twin != other.files.end()
              ? twin->second != stamp
              : !other.is_partial || other.listed_folders.contains(fs::path(path).parent_path());
      if (differs) paths.insert(path);
    }
  };
  add_differences(start_, now);
  add_differences(now, start_);
  std::erase_if(paths, [&](const std::string& path) { return ignored_.contains(path); });
  return paths;
}

bool FileWatch::has_shared_change() const {
  return std::ranges::any_of(changed(), [&](const std::string& path) {
    return !is_at_or_below(path, folder_) ||
           std::ranges::any_of(named_, [&](auto& place) { return is_at_or_below(path, place); });
  });
}

}  // namespace met
