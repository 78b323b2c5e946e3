#include "harness.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "support/text.hpp"

namespace met::fuzz {

namespace fs = std::filesystem;

void require(bool holds, std::string_view property) {
  if (!holds) throw std::logic_error("this does not hold: " + std::string(property));
}

void require_safe_for_terminal(std::string_view text) {
  for (const std::string_view line : split(text, '\n')) {
    require(printable(line, SIZE_MAX) == line, "what is shown has no control code");
  }
}

std::pair<std::string_view, std::string_view> two_parts(std::string_view input) {
  const size_t end = std::min(input.find('\f'), input.size());
  return {input.substr(0, end), input.substr(std::min(end + 1, input.size()))};
}

std::string sample(const std::string& path) {
  const std::ifstream file(fs::path(MET_SOURCE_DIR) / path, std::ios::binary);
  require(file.is_open(), path + " exists");
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

Texts samples(const std::string& folder, std::string_view ending) {
  std::set<std::string> paths;
  for (const auto& entry : fs::recursive_directory_iterator(fs::path(MET_SOURCE_DIR) / folder)) {
    const std::string path = entry.path();
    if (path.ends_with(ending) && path.find("/node_modules/") == path.npos) paths.insert(path);
  }
  require(!paths.empty(), folder + " has samples");
  Texts texts;
  texts.reserve(paths.size());
  for (const std::string& path : paths) texts.push_back(sample(path));
  return texts;
}

MemoryFile::MemoryFile(std::string_view bytes)
    : file_(memfd_create("input", MFD_CLOEXEC)),
      path_("/proc/self/fd/" + std::to_string(file_.get())) {
  require(write_all(file_.get(), bytes), "a file can be made in memory");
}

}  // namespace met::fuzz
