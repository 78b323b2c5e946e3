#include "kernel/files/memory_map.hpp"

#include <sys/mman.h>
#include "kernel/base/text.hpp"
#include "kernel/files/real_files.hpp"

namespace met::kernel {

MemoryMap::MemoryMap() : is_readable_(read_whole_file("/proc/thread-self/maps", list_) == 0) {
  rest_ = {list_.front(), list_.size()};
}

std::optional<SharedMapping> MemoryMap::next_shared() {
  while (!rest_.empty()) {
    std::string_view line = take_field(rest_, '\n');
    SharedMapping mapping;
    mapping.start = from_digits(take_field(line, '-'), 16);
    mapping.end = from_digits(take_field(line, ' '), 16);
    const std::string_view rights = take_field(line, ' ');
    if (!rights.ends_with('s')) continue;
    mapping.protection = (rights[0] == 'r' ? PROT_READ : 0) | (rights[1] == 'w' ? PROT_WRITE : 0) |
                         (rights[2] == 'x' ? PROT_EXEC : 0);
    mapping.offset = from_digits(take_field(line, ' '), 16);
    mapping.device = from_digits(take_field(line, ':'), 16) << 32U;
    mapping.device |= from_digits(take_field(line, ' '), 16);
    mapping.inode = from_digits(take_field(line, ' '), 10);
    line.remove_prefix(std::min(line.find('/'), line.size()));
    mapping.path = line;
    return mapping;
  }
  return std::nullopt;
}

}  // namespace met::kernel
