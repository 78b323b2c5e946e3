// Bytes that wait to be read, kept in one piece.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <string_view>

#include "kernel/base/arena.hpp"

namespace met::kernel {

class ByteQueue {
 public:
  ByteQueue() = default;
  ByteQueue(const ByteQueue&) = delete;
  ByteQueue& operator=(const ByteQueue&) = delete;
  ~ByteQueue() { deallocate(bytes_, capacity_); }

  [[nodiscard]] const char* front() const { return bytes_ + begin_; }
  [[nodiscard]] size_t size() const { return end_ - begin_; }
  [[nodiscard]] bool empty() const { return begin_ == end_; }

  // Adds `size` bytes at the back, for the caller to fill.
  char* extend(size_t size) {
    if (end_ + size > capacity_) make_room(size);
    end_ += size;
    return bytes_ + end_ - size;
  }

  void append(std::string_view text) { std::copy(text.begin(), text.end(), extend(text.size())); }

  [[nodiscard]] std::string_view view() const { return {front(), size()}; }

  // Adds a zero byte.
  const char* as_c_string() {
    *extend(1) = '\0';
    return front();
  }

  void drop(size_t size) {
    begin_ += size;
    if (!empty()) return;
    begin_ = end_ = 0;
    if (capacity_ > kLargestKeptBytes) [[unlikely]] {
      deallocate(bytes_, capacity_);
      bytes_ = nullptr;
      capacity_ = 0;
    }
  }

 private:
  static constexpr size_t kSmallestBytes = 512;
  // Or a few hundred idle connections that each had one burst would use up the arena.
  static constexpr size_t kLargestKeptBytes = size_t{256} * 1024;

  // Leaves as much room as there are bytes to move, so that moving takes linear time in all.
  [[gnu::noinline]] void make_room(size_t wanted) {
    const size_t held = size();
    const size_t capacity = std::bit_ceil(std::max(2 * held + wanted, kSmallestBytes));
    auto* bytes = static_cast<char*>(allocate(capacity));
    if (held != 0) std::memcpy(bytes, front(), held);
    deallocate(bytes_, capacity_);
    bytes_ = bytes;
    capacity_ = capacity;
    begin_ = 0;
    end_ = held;
  }

  char* bytes_ = nullptr;
  size_t capacity_ = 0;
  size_t begin_ = 0;
  size_t end_ = 0;
};

}  // namespace met::kernel
