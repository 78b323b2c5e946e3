// Tells the controller what a call has done to the node's folder, and applies the faults that all
// such calls share.
#pragma once

#include <string_view>

#include "channel/disk_records.hpp"
#include "kernel/base/real.hpp"
#include "kernel/faults/incidents.hpp"

namespace met::kernel {

using channel::DiskRecord;

void tell_disk(DiskRecord record, std::string_view bytes = {});
// The same, and waits until the controller has looked at the real files.
void show_disk(DiskRecord record, std::string_view bytes = {});
// The same, with the open file as its source.
void show_open_file(DiskRecord record, int descriptor);

// Makes `change()`, which serves the call, between its two crash points. On a full disk, a call
// that `needs_space` fails in its stead. `with_name(use)` calls `use` with the name of the file,
// which takes time to find and is seldom needed.
template <typename WithName, typename Change>
long change_disk(const Call& call, channel::CallKind kind, bool needs_space, WithName with_name,
                 Change change) {
  const auto pass_crash_point = [&](bool is_after) {
    if (!reaches_crash_point(kind, is_after)) return;
    with_name([&](std::string_view name) { stop_at(call.number, kind, is_after, name); });
  };
  pass_crash_point(false);
  long result = -ENOSPC;
  if (needs_space && faults().disk.is_full && !faults().is_inspection) {
    with_name([&](std::string_view name) {
      report_incident({.kind = Incident::Kind::kNoSpace, .call = static_cast<int32_t>(call.number)},
                      name);
    });
  } else {
    result = change();
  }
  pass_crash_point(true);
  return result;
}

// For `change_disk`, where the name is at hand.
inline auto known_name(std::string_view name) {
  return [name](auto use) { use(name); };
}

}  // namespace met::kernel
