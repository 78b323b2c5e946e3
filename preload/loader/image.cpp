#include "loader/image.hpp"

#include <sys/mman.h>
#include <sys/stat.h>

#include <span>

#include "kernel/outputs.hpp"

namespace met::loader {
namespace {

using kernel::failed;
using kernel::real;

constexpr uintptr_t kPageBytes = 4096;
// Linux takes as many as fit in a page, unless it is very new.
constexpr size_t kMostHeaders = kPageBytes / sizeof(Elf64_Phdr);

uintptr_t round_down(uintptr_t address, uintptr_t unit = kPageBytes) {
  return address / unit * unit;
}
uintptr_t round_up(uintptr_t address, uintptr_t unit = kPageBytes) {
  return round_down(address + unit - 1, unit);
}

void require(bool holds, const char* name, const char* problem) {
  if (!holds) kernel::fail(kernel::Text<>() << name << " cannot be loaded: " << problem);
}

// Finds room for all parts at once, and returns the shift.
uintptr_t find_room(std::span<const Elf64_Phdr> parts, bool is_fixed, uintptr_t preferred_address,
                    const char* name) {
  uintptr_t start = UINTPTR_MAX;
  uintptr_t end = 0;
  uintptr_t alignment = kPageBytes;
  for (const Elf64_Phdr& part : parts) {
    if (part.p_type != PT_LOAD) continue;
    start = std::min(start, round_down(part.p_vaddr));
    end = std::max(end, round_up(part.p_vaddr + part.p_memsz));
    if (!is_fixed) alignment = std::max(alignment, part.p_align);
  }
  require(start < end, name, "it has no code");
  const size_t size = end - start + alignment - kPageBytes;
  const long room = real(
      SYS_mmap, is_fixed ? start : preferred_address, size, PROT_NONE,
      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (is_fixed ? MAP_FIXED_NOREPLACE : 0), -1, 0);
  require(!failed(room), name, "there is no room at its addresses");
  // The gaps between parts stay free, as on Linux.
  real(SYS_munmap, room, size);
  return round_up(room, alignment) - start;
}

bool map_part(int file, const Elf64_Phdr& part, uintptr_t shift) {
  const int protection = ((part.p_flags & PF_R) != 0 ? PROT_READ : 0) |
                         ((part.p_flags & PF_W) != 0 ? PROT_WRITE : 0) |
                         ((part.p_flags & PF_X) != 0 ? PROT_EXEC : 0);
  const uintptr_t start = round_down(shift + part.p_vaddr);
  const uintptr_t file_end = shift + part.p_vaddr + part.p_filesz;
  const uintptr_t zeros = part.p_filesz == 0 ? start : round_up(file_end);
  const uintptr_t end = round_up(shift + part.p_vaddr + part.p_memsz);
  if (zeros > start && failed(real(SYS_mmap, start, zeros - start, protection,
                                   MAP_PRIVATE | MAP_FIXED, file, round_down(part.p_offset)))) {
    return false;
  }
  if (part.p_memsz > part.p_filesz && zeros > file_end && (protection & PROT_WRITE) != 0) {
    std::memset(reinterpret_cast<void*>(file_end), 0, zeros - file_end);
  }
  return end <= zeros || !failed(real(SYS_mmap, zeros, end - zeros, protection,
                                      MAP_PRIVATE | MAP_FIXED | MAP_ANONYMOUS, -1, 0));
}

}  // namespace

Image map_image(int file, const char* name, uintptr_t preferred_address) {
  Elf64_Ehdr header = {};
  Elf64_Phdr all_parts[kMostHeaders];
  struct stat status = {};
  real(SYS_fstat, file, &status);
  real(SYS_pread64, file, &header, sizeof header, 0);
  require(std::memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 && header.e_machine == EM_X86_64 &&
              header.e_phnum <= kMostHeaders,
          name, "it is not an x86-64 program");
  const std::span parts(all_parts, header.e_phnum);
  require(real(SYS_pread64, file, all_parts, parts.size_bytes(), header.e_phoff) ==
              static_cast<long>(parts.size_bytes()),
          name, "its file is cut short");
  const uintptr_t shift = find_room(parts, header.e_type == ET_EXEC, preferred_address, name);
  Image image = {.shift = shift, .entry = shift + header.e_entry, .header_count = parts.size()};
  for (const Elf64_Phdr& part : parts) {
    const uintptr_t address = shift + part.p_vaddr;
    if (part.p_type == PT_DYNAMIC) image.dynamic = reinterpret_cast<Elf64_Dyn*>(address);
    if (part.p_type == PT_INTERP) image.interpreter = reinterpret_cast<const char*>(address);
    if (part.p_type == PT_GNU_STACK) image.executes_stack = (part.p_flags & PF_X) != 0;
    if (part.p_type != PT_LOAD) continue;
    require(part.p_filesz == 0 ||
                part.p_offset + part.p_filesz <= static_cast<uint64_t>(status.st_size),
            name, "its file is cut short");
    require(map_part(file, part, shift), name, "Linux refuses to map it");
    if (header.e_phoff - part.p_offset < part.p_filesz) {
      image.headers = address + (header.e_phoff - part.p_offset);
    }
  }
  require(image.headers != 0, name, "its headers are in none of its parts");
  return image;
}

}  // namespace met::loader
