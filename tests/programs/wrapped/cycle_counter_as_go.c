// A program that is marked as Go's and reads the cycle counter as Go does gets a virtual one.
#include "support.h"

uint64_t read_cycles(int has_rdtscp);

__asm__(
    ".pushsection .note.go, \"a\", @note\n"
    ".balign 4\n"
    ".long 4, 4, 4\n"
    ".ascii \"Go\\0\\0test\"\n"
    ".popsection\n"
    ".pushsection .text\n"
    "read_cycles: cmp $1, %edi\n"
    "  jne 2f\n"
    "  rdtscp\n"
    "1: shl $32, %rdx\n"
    "  add %rdx, %rax\n"
    "  mov %rax, -8(%rsp)\n"
    "  ret\n"
    "2: mfence\n"
    "  lfence\n"
    "  rdtsc\n"
    "  jmp 1b\n"
    ".popsection\n");

int main(void) {
  const uint64_t first = read_cycles(0);
  CHECK(first < 1000);
  CHECK(read_cycles(1) == 2 * first);
  CHECK(read_cycles(0) == 3 * first);
}
