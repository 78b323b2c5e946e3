// Output files, scratch folders and the places where our own files are.
#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace met {

// A file that appears whole or not at all. Throws InputError.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path);
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;
  ~AtomicFile();

  // Not buffered.
  void write(std::string_view bytes);
  void commit();

 private:
  std::string path_;
  std::string temporary_path_;
  int descriptor_ = -1;
};

void write_file(const std::string& path, std::string_view bytes);

// Whether what is written there can be replaced later, unlike in a pipe or on a terminal.
bool is_replaceable(const std::string& path);

// Throws InputError if an output, given as its flag and its path, would replace an input or another
// output. Empty paths are left out.
void require_apart(const std::vector<std::pair<std::string, std::string>>& outputs,
                   const std::vector<std::string>& inputs);

// With its parents. Throws InputError.
void make_folder(const std::string& path);

// $TMPDIR, or /tmp.
std::string temporary_root();

// $XDG_CACHE_HOME/met-intercept/NAME or its like, made if need be. Throws InputError.
std::string cache_folder(const std::string& name);

// The folder of the running program, where the library, the keeper and the example server are.
std::string program_folder();

}  // namespace met
