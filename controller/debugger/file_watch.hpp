// Wrapped nodes work among the user's own files, which a restart must not touch. This finds the
// ones that have changed, so that the user can be told.
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace met {

class FileWatch {
 public:
  // Notes what is in the current folder, and at or below the `named` absolute paths.
  explicit FileWatch(std::vector<std::string> named);

  // A file that a node has open for writing counts as changed, wherever it is.
  void add_written(const std::string& path) { written_.insert(path); }
  // One that we wrote ourselves.
  void ignore(const std::string& path);

  // Made, changed or removed since the start. Absolute.
  [[nodiscard]] std::set<std::string> changed() const;
  // Whether there were too many files to look at all.
  [[nodiscard]] bool is_partial() const { return start_.is_partial; }
  // Whether a node in a folder of its own would reach a changed file too.
  [[nodiscard]] bool has_shared_change() const;

 private:
  struct Stamp {
    int64_t changed_ns = 0;
    int64_t size_bytes = 0;
    friend bool operator==(const Stamp&, const Stamp&) = default;
  };
  struct Survey {
    std::map<std::string, Stamp> files;
    std::set<std::string> listed_folders;
    bool is_partial = false;
  };

  [[nodiscard]] Survey survey() const;

  std::string folder_;
  std::vector<std::string> named_;
  Survey start_;
  std::set<std::string> written_;
  std::set<std::string> ignored_;
};

}  // namespace met
