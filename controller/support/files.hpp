// Output files, scratch folders and the places where our own files are.
#pragma once

#include <string>
#include <string_view>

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

// With its parents. Throws InputError.
void make_folder(const std::string& path);

// $TMPDIR, or /tmp.
std::string temporary_root();

// $XDG_CACHE_HOME/met-intercept/NAME or its like, made if need be. Throws InputError.
std::string cache_folder(const std::string& name);

// The folder of the running program, where the library, the keeper and the example server are.
std::string program_folder();

}  // namespace met
