#include "entry/cycle_counter.hpp"

#include <sys/mman.h>

#include "entry/code_patch.hpp"
#include "kernel/outputs.hpp"

namespace met::entry {
namespace {

using kernel::real;
using namespace std::string_view_literals;

// jne +16; rdtscp; shl $32, %rdx; add %rdx, %rax. The branch leads to a plain rdtsc, which Go uses
// until it knows the processor, and which comes back into the middle.
constexpr std::string_view kCounterRead = "\x75\x10\x0f\x01\xf9\x48\xc1\xe2\x20\x48\x01\xd0"sv;
constexpr uintptr_t kPageBytes = 4096;

// Takes the place of kCounterRead. Like it, it changes only RAX, RCX, RDX and the flags, and needs
// no stack.
struct [[gnu::packed]] Replacement {
  uint8_t load_rdx[2] = {0x48, 0xba};
  uint64_t* counter;
  uint8_t add_to_counter[4] = {0x48, 0x83, 0x02, 0x40};
  uint8_t load_counter[3] = {0x48, 0x8b, 0x02};
  uint8_t load_rcx[2] = {0x48, 0xb9};
  uintptr_t next_instruction;
  uint8_t jump_to_rcx[2] = {0xff, 0xe1};
};

bool has_go_note(uintptr_t start, size_t size) {
  const auto padded = [](uint32_t bytes) { return (bytes + 3) & ~3U; };
  for (uintptr_t next = start; next + sizeof(Elf64_Nhdr) < start + size;) {
    const auto* note = reinterpret_cast<const Elf64_Nhdr*>(next);
    if (std::memcmp(note + 1, "Go", sizeof "Go") == 0) return true;
    next += sizeof *note + padded(note->n_namesz) + padded(note->n_descsz);
  }
  return false;
}

// A jump of five bytes reaches 2 GB, so the replacement goes just below the program.
void redirect(uintptr_t place, uintptr_t program_start) {
  const long page =
      real(SYS_mmap, (program_start & ~(kPageBytes - 1)) - kPageBytes, kPageBytes,
           PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
  if (kernel::failed(page)) {
    kernel::report_unsupported("rdtscp: it reads the real counter, so runs may differ");
    return;
  }
  new (reinterpret_cast<void*>(page)) Replacement{.counter = &kernel::state().cycles,
                                                  .next_instruction = place + kCounterRead.size()};
  real(SYS_mprotect, page, kPageBytes, PROT_READ | PROT_EXEC);
  CodePatch(place, kCounterRead.size()).jump(place, page);
}

}  // namespace

void redirect_cycle_counter(std::span<const Elf64_Phdr> headers) {
  const auto first = std::ranges::find(headers, uint32_t{PT_LOAD}, &Elf64_Phdr::p_type);
  // A static program does not say where its headers are, but has them on its first page.
  uintptr_t shift =
      (reinterpret_cast<uintptr_t>(headers.data()) & ~(kPageBytes - 1)) - first->p_vaddr;
  uintptr_t lowest = UINTPTR_MAX;
  bool is_go = false;
  for (const Elf64_Phdr& header : headers) {
    if (header.p_type == PT_PHDR)
      shift = reinterpret_cast<uintptr_t>(headers.data()) - header.p_vaddr;
    if (header.p_type == PT_LOAD) lowest = std::min(lowest, shift + header.p_vaddr);
    if (header.p_type == PT_NOTE)
      is_go = is_go || has_go_note(shift + header.p_vaddr, header.p_memsz);
  }
  for (const Elf64_Phdr& header : headers) {
    if (!is_go || header.p_type != PT_LOAD || (header.p_flags & PF_X) == 0) continue;
    const std::string_view code(reinterpret_cast<const char*>(shift + header.p_vaddr),
                                header.p_memsz);
    const size_t offset = code.find(kCounterRead);
    if (offset == std::string_view::npos) continue;
    redirect(shift + header.p_vaddr + offset, lowest);
    return;
  }
}

}  // namespace met::entry
