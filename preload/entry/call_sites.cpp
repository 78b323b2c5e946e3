#include "entry/call_sites.hpp"

#include <sys/mman.h>

#include <utility>

#include "entry/code_patch.hpp"
#include "entry/start.hpp"
#include "entry/trap.hpp"
#include "kernel/random.hpp"
#include "kernel/system_call.hpp"
#include "kernel/tasks/signals.hpp"

// Comes with a call's registers, and with the address after its `syscall` in RCX. Like that
// instruction it changes only RAX, RCX, R11 and the flags. It works on the thread's call stack,
// where it lays out a SiteFrame. The library uses no vector registers but these, nor their upper
// halves, and a switch of threads keeps the rest.
extern "C" void met_site_entry();
asm(R"(
  .pushsection .text
  .globl met_site_entry
  .hidden met_site_entry
met_site_entry:
  movabsq $0x7e9000000000, %r11
  movq (%r11), %r11
  cmpq (%r11), %rsp
  jbe 1f
  cmpq 8(%r11), %rsp
  ja 1f
  leaq -128(%rsp), %r11
  jmp 2f
1:
  movq 8(%r11), %r11
2:
  andq $-16, %r11
  xchgq %r11, %rsp
  .irp name, r11, rcx, r9, r8, r10, rdx, rsi, rdi, rax
  pushq %\name
  .endr
  subq $264, %rsp
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
  movaps %xmm\index, \index * 16(%rsp)
  .endr
  leaq 264(%rsp), %rdi
  call met_serve_site
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
  movaps \index * 16(%rsp), %xmm\index
  .endr
  addq $264, %rsp
  .irp name, rax, rdi, rsi, rdx, r10, r8, r9, rcx, rsp
  popq %\name
  .endr
  jmp *%rcx
  .popsection
)");
static_assert(met::kernel::kArenaAddress == 0x7e90'0000'0000);

namespace met::entry {
namespace {

using kernel::real;
using namespace std::string_view_literals;

struct SiteFrame {
  // Its number becomes RAX.
  kernel::Call call;
  uintptr_t next_instruction;
};

// To rewrite a site costs about as much as this many traps.
constexpr uint8_t kTrapsBeforeRewriting = 8;

// Replacements lie where Linux would put nothing of the program's, so that its addresses are the
// same either way: below a program that is not position-independent, below one that is, and between
// the shared libraries and the stack.
constexpr uintptr_t kReplacementAreas[] = {0x3e'0000, 0x5555'5550'0000, 0x7fff'f810'0000};
constexpr size_t kAreaBytes = 0x1'0000;

// What runs in place of the instructions before a `syscall`.
struct [[gnu::packed]] SiteEntrance {
  uint8_t moved[7] = {0x90, 0x90, 0x90, 0x90, 0x90, 0x90, 0x90};
  uint8_t load_rcx[2] = {0x48, 0xb9};
  uintptr_t next_instruction;
  uint8_t load_r11[2] = {0x49, 0xbb};
  uintptr_t entry;
  uint8_t jump_to_r11[3] = {0x41, 0xff, 0xe3};
  uint8_t padding[2] = {};
};

// These two are private to an address space, as its code is. Sites may share a count.
uint8_t trap_counts[1024];
size_t area_bytes_used[std::size(kReplacementAreas)];

// Whether the fourth byte, 0xb8, may belong to an earlier instruction: after a prefix that names
// another register, as the displacement of one that ends in a number, or as its mode of addressing.
bool may_be_operand(std::string_view code) {
  const auto byte = [&](size_t index) { return static_cast<uint8_t>(code[index]); };
  const auto ends_in_number = [&](size_t index) {
    return "\xc7\x81\x69\xf7"sv.find(code[index]) != std::string_view::npos;
  };
  const auto is_high_register_prefix = [&](size_t index) { return (byte(index) & 0xf1U) == 0x41; };
  return is_high_register_prefix(2) || is_high_register_prefix(1) || byte(2) == 0x8d ||
         (ends_in_number(1) && (byte(2) & 0xc0U) == 0x40) ||
         (ends_in_number(0) && (byte(1) & 0xc7U) == 0x44);
}

// Code cannot be decoded backwards, so only these are moved. Each is too long to be there by
// chance, and does the same wherever it lies. Returns 0 if the site has none of them.
size_t movable_bytes_before(uintptr_t site, long number) {
  constexpr size_t kLooked = 8;
  constexpr uintptr_t kPageBytes = 4096;
  if (site % kPageBytes < kLooked) return 0;
  const std::string_view code(reinterpret_cast<const char*>(site - kLooked), kLooked);
  const auto low_half = static_cast<uint32_t>(number);
  if (code.ends_with({reinterpret_cast<const char*>(&low_half), sizeof low_half})) {
    // The number goes into RAX or EAX.
    if (code.find("\x48\xc7\xc0"sv) == 1) return 7;
    if (code[3] == '\xb8' && !may_be_operand(code)) return 5;
  }
  // The last moves of arguments in Go's Syscall6, glibc's syscall() and musl's cancellable calls.
  for (const auto moves :
       {"\x48\x89\xce\x48\x89\xdf"sv, "\x4c\x8b\x4c\x24\x08"sv, "\x4c\x89\x5c\x24\x08"sv}) {
    if (code.ends_with(moves)) return moves.size();
  }
  return 0;
}

// 0 if there is no room that a jump from the site reaches.
uintptr_t room_near(uintptr_t site) {
  constexpr uintptr_t kReach = (uintptr_t{1} << 31U) - 2 * kAreaBytes;
  for (size_t index = 0; index < std::size(kReplacementAreas); ++index) {
    const uintptr_t area = kReplacementAreas[index];
    size_t& used = area_bytes_used[index];
    if (std::max(area, site) - std::min(area, site) > kReach || used == kAreaBytes) continue;
    if (used == 0 &&
        kernel::failed(real(SYS_mmap, area, kAreaBytes, PROT_READ | PROT_EXEC,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0))) {
      used = kAreaBytes;
      continue;
    }
    return area + std::exchange(used, used + sizeof(SiteEntrance));
  }
  return 0;
}

void rewrite(uintptr_t site, long number) {
  const size_t size = movable_bytes_before(site, number);
  const uintptr_t room = size == 0 ? 0 : room_near(site);
  if (room == 0) return;
  SiteEntrance replacement = {.next_instruction = site + kSyscallBytes,
                              .entry = reinterpret_cast<uintptr_t>(met_site_entry)};
  std::memcpy(replacement.moved, reinterpret_cast<const void*>(site - size), size);
  const NearJump code(site - size, room);
  if (try_to_write_code(room, &replacement, sizeof replacement))
    try_to_write_code(site - size, &code, sizeof code);
}

}  // namespace

extern "C" [[gnu::used]] void met_serve_site(SiteFrame& frame) {
  kernel::Thread& self = kernel::current_thread();
  long& number = frame.call.number;
  // Linux too looks only at the lower half.
  number = static_cast<int>(number);
  if (self.filter != nullptr || needs_trap(number)) [[unlikely]] {
    frame.next_instruction -= kSyscallBytes;
    return;
  }
  self.is_at_site = true;
  const long result = kernel::system_call(frame.call);
  self.is_at_site = false;
  if (kernel::leaves_with_signal() || result == kernel::kRestart ||
      result == kernel::kRestartAlways) [[unlikely]] {
    self.unfinished_call = std::exchange(number, kUnfinishedCall);
    self.unfinished_result = result;
    frame.next_instruction -= kSyscallBytes;
    return;
  }
  if (kernel::real_mask(self.blocked) != self.real_mask) [[unlikely]] {
    kernel::set_real_mask(self.blocked);
  }
  number = result;
}

void note_trapped_site(uintptr_t site, long number) {
  if (!uses_fast_path || kernel::state().settings.is_plain != 0) return;
  uint8_t& count = trap_counts[kernel::mix(site) % std::size(trap_counts)];
  if (++count % kTrapsBeforeRewriting == 0) rewrite(site, number);
}

}  // namespace met::entry
