// Tells whether a file lies in the node's folder, and by which name.
#pragma once

#include <sys/stat.h>

#include <string_view>

#include "kernel/base/byte_queue.hpp"

namespace met::kernel {

// A path with no symbolic link in it, as Linux resolves it. It is empty if there is no such file.
class FolderPath {
 public:
  struct Open {
    int descriptor;
  };
  // What the path leads to, through a symbolic link at its end too.
  struct Target {
    int folder;
    const char* path;
  };
  // The entry that the path names, which need not exist.
  struct Entry {
    int folder;
    const char* path;
  };

  explicit FolderPath(Open file) { read_link_of(file.descriptor); }
  explicit FolderPath(Target target) { resolve(target.folder, target.path); }
  explicit FolderPath(Entry entry);

  [[nodiscard]] std::string_view whole() const { return bytes_.view(); }
  [[nodiscard]] bool is_inside() const;
  // Of one that is inside: from the node's folder, which itself is ".".
  [[nodiscard]] std::string_view name() const;

 private:
  void read_link_of(int descriptor);
  void resolve(int folder, const char* path);

  // In the arena, being too large for the stacks that calls come on.
  ByteQueue bytes_;
};

// Takes the current folder as the node's.
void learn_node_folder();

bool is_in_node_folder(std::string_view path);
std::string_view name_in_node_folder(std::string_view path);

void report_unfollowed(std::string_view reason);
// For a file outside that is changed, unless it is in memory alone.
void tell_outside(const FolderPath& path);

// Whether the descriptor is of a file or a folder inside. If so, fills in the status.
bool is_followed(int descriptor, struct stat& status);
// The same for one that is about to be written. The controller is told if it lies outside.
bool is_followed_for_writing(int descriptor, struct stat& status);

// Something has moved into the folder or out of it, so an open file may have too.
void forget_places();

}  // namespace met::kernel
