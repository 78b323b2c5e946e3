#include "kernel/files/memory_map.hpp"

#include "kernel/base/text.hpp"
#include "kernel/files/real_files.hpp"

namespace met::kernel {
namespace {

uint64_t from_digits(std::string_view digits, uint64_t base) {
  uint64_t number = 0;
  for (const char digit : digits) {
    number = number * base + (digit <= '9' ? digit - '0' : digit - 'a' + 10);
  }
  return number;
}

}  // namespace

MemoryMap::MemoryMap() : is_readable_(read_whole_file("/proc/thread-self/maps", list_) == 0) {
  rest_ = {list_.front(), list_.size()};
}

std::optional<SharedMapping> MemoryMap::next_shared() {
  while (!rest_.empty()) {
    std::string_view line = take_field(rest_, '\n');
    SharedMapping mapping;
    mapping.start = from_digits(take_field(line, '-'), 16);
    mapping.end = from_digits(take_field(line, ' '), 16);
    if (!take_field(line, ' ').ends_with('s')) continue;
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
