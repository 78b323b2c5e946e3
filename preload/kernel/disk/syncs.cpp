// The calls that make changes durable. None waits for the real disk.
#include "kernel/disk/disk_calls.hpp"
#include "kernel/disk/folder_path.hpp"
#include "kernel/system_call.hpp"
#include "kernel/tasks/scheduler.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// What has changed through a mapping is found by looking at the file, as it is at this instant.
void tell_of_sync(const DiskRecord& record) {
  state().disk.has_writable_mappings ? show_disk(record) : tell_disk(record);
}

void await_disk(DiskRecord record, Incident incident, std::string_view name) {
  const channel::DiskFaults& disk = faults().disk;
  if (!disk.is_stalled && disk.sync_ns == 0) return;
  record.kind = DiskRecord::Kind::kSyncStart;
  tell_of_sync(record);
  incident.kind = disk.is_stalled ? Incident::Kind::kStalledSync : Incident::Kind::kSlowSync;
  incident.duration_ns = disk.sync_ns;
  report_incident(incident, name);
  const int64_t began_ns = now_ns();
  hold_until([&] { return disk.is_stalled ? kNever : saturated_sum(began_ns, disk.sync_ns); });
}

bool has_sync_fault() {
  const channel::DiskFaults& disk = faults().disk;
  return faults().crash.calls != 0 || disk.sync_ns != 0 || disk.is_stalled || disk.fails_next_sync;
}

}  // namespace

long sync_followed(const Call& call, DiskRecord record, std::string_view name) {
  return change_disk(call, channel::kSyncCall, false, known_name(name), [&] {
    const Incident incident = {.kind = Incident::Kind::kFailedSync,
                               .call = static_cast<int32_t>(call.number)};
    if (!faults().is_inspection) await_disk(record, incident, name);
    // sync has no way to report an error.
    const bool fails =
        faults().disk.fails_next_sync && !faults().is_inspection && call.number != SYS_sync;
    if (fails) {
      faults().disk.fails_next_sync = false;
      record.kind = DiskRecord::Kind::kFailedSync;
      report_incident(incident, name);
    }
    tell_of_sync(record);
    return fails ? -EIO : 0L;
  });
}

long follow_sync(const Call& call) {
  const DiskRecord all = {DiskRecord::Kind::kSync};
  if (call.number == SYS_sync) return sync_followed(call, all, "");
  const int descriptor = call.arguments[0];
  // This gives Linux's error for what cannot be synced.
  if (const long error = serve_call({SYS_fsync, {descriptor}}); error != 0) {
    return call.number == SYS_syncfs ? serve_call(call) : error;
  }
  // A program may name any file of the file system that its own are on.
  if (call.number == SYS_syncfs) return sync_followed(call, all, "");
  struct stat status = {};
  if (!is_followed(descriptor, status)) return 0;
  const DiskRecord record = {.kind = DiskRecord::Kind::kSync, .inode = status.st_ino};
  if (!has_sync_fault()) return sync_followed(call, record, "");
  return sync_followed(call, record, FolderPath(FolderPath::Open{descriptor}).name());
}

}  // namespace met::kernel
