#include "kernel/snapshot/obstacles.hpp"

#include "kernel/disk/folder_path.hpp"
#include "kernel/files/paths.hpp"

namespace met::kernel {

void rule_out_snapshot(std::string_view reason, std::string_view detail) {
  if (state().settings.becomes_snapshot == 0 || is_snapshot_ruled_out()) return;
  Text<sizeof segment().snapshot_obstacle> text;
  text << reason << detail;
  std::memcpy(segment().snapshot_obstacle, text.c_str(), sizeof segment().snapshot_obstacle);
}

bool is_restored(std::string_view path) {
  if (!is_in_scratch_folder(path)) return false;
  path.remove_prefix(path.find(state().scratch_name));
  return take_prefix(path, state().scratch_name) && take_prefix(path, "/node") &&
         take_number(path) > 0 && (path.empty() || path.starts_with('/'));
}

void rule_out_snapshot_if_outside(int folder, const char* path) {
  if (state().settings.becomes_snapshot == 0 || path == nullptr) return;
  const FolderPath target(FolderPath::Target{folder, path});
  const FolderPath entry(FolderPath::Entry{folder, path});
  const std::string_view whole = (target.whole().empty() ? entry : target).whole();
  if (!whole.empty() && !is_restored(whole)) {
    rule_out_snapshot("changes a file outside its folder: ", whole);
  }
}

}  // namespace met::kernel
