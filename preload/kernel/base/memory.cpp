// The library's own copies of the functions that the compiler calls. Those of the host may be a
// sanitizer's, which need thread-local storage and are not ready when the library starts.
#include <cstddef>

namespace {

// Copies between kWidth and twice as many bytes as two pieces that may overlap.
template <size_t kWidth>
void copy_ends(char* to, const char* from, size_t size) {
  char first[kWidth];
  char last[kWidth];
  __builtin_memcpy(first, from, kWidth);
  __builtin_memcpy(last, from + size - kWidth, kWidth);
  __builtin_memcpy(to, first, kWidth);
  __builtin_memcpy(to + size - kWidth, last, kWidth);
}

// Below this, the processor's string instructions cost more to start than they save.
constexpr size_t kLongCopyBytes = 512;

}  // namespace

#pragma GCC visibility push(hidden)
extern "C" {

void* memcpy(void* destination, const void* source, size_t size) {
  auto* to = static_cast<char*>(destination);
  const auto* from = static_cast<const char*>(source);
  if (size >= kLongCopyBytes) {
    asm volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
    return destination;
  }
  for (; size > 32; size -= 16, to += 16, from += 16) __builtin_memcpy(to, from, 16);
  if (size >= 16) {
    copy_ends<16>(to, from, size);
  } else if (size >= 8) {
    copy_ends<8>(to, from, size);
  } else if (size >= 4) {
    copy_ends<4>(to, from, size);
  } else if (size >= 2) {
    copy_ends<2>(to, from, size);
  } else if (size == 1) {
    *to = *from;
  }
  return destination;
}

void* memmove(void* destination, const void* source, size_t size) {
  auto* to = static_cast<char*>(destination);
  const auto* from = static_cast<const char*>(source);
  if (to < from) {
    asm volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
  } else {
    for (; size != 0; --size) to[size - 1] = from[size - 1];
  }
  return destination;
}

void* memset(void* destination, int byte, size_t size) {
  void* to = destination;
  asm volatile("rep stosb" : "+D"(to), "+c"(size) : "a"(byte) : "memory");
  return destination;
}

int memcmp(const void* left, const void* right, size_t size) {
  const auto* first = static_cast<const unsigned char*>(left);
  const auto* second = static_cast<const unsigned char*>(right);
  for (size_t index = 0; index < size; ++index) {
    if (first[index] != second[index]) return first[index] - second[index];
  }
  return 0;
}

const void* memchr(const void* bytes, int byte, size_t size) {
  for (const auto* next = static_cast<const char*>(bytes); size != 0; ++next, --size) {
    if (*next == static_cast<char>(byte)) return next;
  }
  return nullptr;
}

size_t strlen(const char* text) {
  size_t size = 0;
  while (text[size] != '\0') ++size;
  return size;
}
}
#pragma GCC visibility pop
