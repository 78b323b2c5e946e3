#include "kernel/disk/records.hpp"

#include "kernel/outputs.hpp"

namespace met::kernel {

void tell_disk(DiskRecord record, std::string_view bytes) {
  record.thread = current_thread().id;
  emit_with_bytes(Output::kDisk, record, bytes);
}

void show_disk(DiskRecord record, std::string_view bytes) {
  tell_disk(record, bytes);
  const channel::Ring& ring = segment().outputs;
  await_controller([&] { return ring.read == ring.written; });
}

void show_open_file(DiskRecord record, int descriptor) {
  show_disk(record, Text<48>() << "/proc/" << current_thread().real_id << "/fd/" << descriptor);
}

}  // namespace met::kernel
