#include "kernel/snapshot/mapped_memory.hpp"

#include <sys/mman.h>

#include "kernel/files/memory_map.hpp"
#include "kernel/files/paths.hpp"
#include "kernel/files/real_files.hpp"
#include "kernel/outputs.hpp"
#include "kernel/snapshot/obstacles.hpp"

namespace met::kernel {

MappedMemory::MappedMemory() {
  MemoryMap map;
  while (const auto mapping = map.next_shared()) {
    if (mapping->start >= kArenaAddress && mapping->start <= kSegmentAddress) continue;
    const bool is_named = !mapping->path.ends_with(" (deleted)");
    if (is_named && is_restored(mapping->path)) {
      files_.push_back(
          {{mapping->start, mapping->end}, mapping->offset, mapping->protection, paths_.size()});
      paths_.append(mapping->path);
      paths_.as_c_string();
    } else if (!is_named || (mapping->protection & PROT_WRITE) != 0) {
      rule_out_snapshot("has shared memory: ", mapping->path);
    }
  }
  note_advice();
}

void MappedMemory::note_advice() {
  ByteQueue list;
  read_whole_file("/proc/thread-self/smaps", list);
  Range range = {};
  for (std::string_view rest = list.view(); !rest.empty();) {
    std::string_view line = take_field(rest, '\n');
    if (take_prefix(line, "VmFlags:")) {
      if (line.find(" dc ") != std::string_view::npos) left_out_.push_back(range);
      if (line.find(" wf ") != std::string_view::npos) wiped_.push_back(range);
    } else if (line.find('-') < line.find(':')) {
      range.start = from_digits(take_field(line, '-'), 16);
      range.end = from_digits(take_field(line, ' '), 16);
      // It would go on showing the snapshot's file.
      const bool is_private = take_field(line, ' ').ends_with('p');
      line.remove_prefix(std::min(line.find('/'), line.size()));
      if (is_private && is_restored(line)) rule_out_snapshot("has a private mapping of ", line);
    }
  }
}

void MappedMemory::let_forks_copy_all() const {
  for (const Range& range : left_out_)
    real(SYS_madvise, range.start, range.end - range.start, MADV_DOFORK);
  for (const Range& range : wiped_)
    real(SYS_madvise, range.start, range.end - range.start, MADV_KEEPONFORK);
}

void MappedMemory::map_again() const {
  for (const Range& range : left_out_)
    real(SYS_madvise, range.start, range.end - range.start, MADV_DONTFORK);
  for (const Range& range : wiped_)
    real(SYS_madvise, range.start, range.end - range.start, MADV_WIPEONFORK);
  for (const MappedFile& mapped : files_) {
    const char* path = paths_.front() + mapped.path;
    // The program may make the mapping writable later.
    long file = real(SYS_open, path, O_RDWR);
    if (file < 0) file = real(SYS_open, path, O_RDONLY);
    if (failed(real(SYS_mmap, mapped.start, mapped.end - mapped.start, mapped.protection,
                    MAP_SHARED | MAP_FIXED, file, mapped.offset))) {
      fail(Text<>() << "a copy of its snapshot cannot map " << path);
    }
    real(SYS_close, file);
  }
}

}  // namespace met::kernel
