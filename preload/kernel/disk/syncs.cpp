// The calls that make changes durable. None waits for the real disk.
#include <utility>

#include "kernel/disk/disk_calls.hpp"
#include "kernel/disk/folder_path.hpp"
#include "kernel/files/descriptors.hpp"
#include "kernel/files/real_files.hpp"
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
  return faults().crash.calls != 0 || disk.sync_ns != 0 || disk.is_stalled ||
         disk.fails_next_sync || !state().disk.failed_syncs.empty();
}

// Linux tells of a failed sync once on each descriptor that had the file open.
bool learns_of_failure(int descriptor, uint64_t inode) {
  const Vector<uint64_t>& failed = state().disk.failed_syncs;
  if (failed.empty() || descriptor_at(descriptor).role != Role::kPlain) return false;
  uint16_t& seen = current_process().descriptors[descriptor].failures_seen;
  const uint16_t first = std::exchange(seen, static_cast<uint16_t>(failed.size()));
  return std::find(failed.begin() + first, failed.end(), inode) != failed.end();
}

}  // namespace

void note_opened(long descriptor) {
  const size_t failures = state().disk.failed_syncs.size();
  if (failures != 0 && role_of(static_cast<int>(descriptor)) == Role::kPlain) {
    current_process().descriptors[descriptor].failures_seen = static_cast<uint16_t>(failures);
  }
}

long sync_followed(const Call& call, DiskRecord record, std::string_view name, int descriptor) {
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
      if (state().disk.failed_syncs.size() < UINT16_MAX)
        state().disk.failed_syncs.push_back(record.inode);
    }
    tell_of_sync(record);
    if (!learns_of_failure(descriptor, record.inode) && !fails) return 0L;
    report_incident(incident, name);
    return long{-EIO};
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
  return sync_followed(call, record, FolderPath(FolderPath::Open{descriptor}).name(), descriptor);
}

}  // namespace met::kernel
