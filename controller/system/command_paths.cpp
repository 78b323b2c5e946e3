#include "system/command_paths.hpp"

#include <filesystem>
#include <functional>

namespace met {
namespace {

namespace fs = std::filesystem;

// Calls `change` on each part that could be a path: in a.conf, --config=a.conf or a.jar:b.jar.
std::string with_paths_changed(std::string_view word,
                               const std::function<std::string(const fs::path&)>& change) {
  std::string changed;
  for (;;) {
    const size_t end = word.find_first_of("=:");
    const std::string part(word.substr(0, end));
    std::error_code ignored;
    const bool is_key = end != word.npos && word[end] == '=';
    const bool is_url = part.starts_with("//");
    const bool is_path =
        !is_key && !is_url &&
        (fs::exists(part, ignored) || part.starts_with("./") || part.starts_with("../"));
    changed += is_path ? change(part) : part;
    if (end == word.npos) return changed;
    changed += word[end];
    word.remove_prefix(end + 1);
  }
}

std::string absolute_path(const fs::path& path) {
  if (path.is_absolute()) return path;
  // ".." stays, as it leads elsewhere after a symbolic link.
  fs::path result = fs::current_path();
  for (const fs::path& part : path) {
    if (part != ".") result /= part;
  }
  return result;
}

bool is_found_on_path(const std::vector<std::string>& command, size_t index) {
  return index == 0 && command[0].find('/') == std::string::npos;
}

}  // namespace

std::vector<std::string> paths_named_by(const std::vector<std::string>& command) {
  std::vector<std::string> paths;
  for (size_t i = 1; i < command.size(); ++i) {
    with_paths_changed(
        command[i], [&](const fs::path& path) { return paths.emplace_back(absolute_path(path)); });
  }
  return paths;
}

std::vector<std::string> with_absolute_paths(std::vector<std::string> command) {
  for (size_t i = 0; i < command.size(); ++i) {
    if (!is_found_on_path(command, i)) command[i] = with_paths_changed(command[i], absolute_path);
  }
  if (!is_found_on_path(command, 0)) command[0] = absolute_path(command[0]);
  return command;
}

std::string as_template(std::string word, const std::string& folder) {
  for (size_t at = 0; (at = word.find("${", at)) != word.npos; at += 3) word.insert(at, "$");
  return with_paths_changed(word, [&](const fs::path& path) {
    const std::string text = path;
    const bool is_below = text == folder || text.starts_with(folder + "/");
    return is_below ? "${here}" + text.substr(folder.size()) : text;
  });
}

}  // namespace met
