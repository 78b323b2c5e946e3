// A growing array in the arena, for items that can be copied as bytes.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <type_traits>

#include "kernel/base/arena.hpp"

namespace met::kernel {

template <typename T>
class Vector {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Vector() = default;
  Vector(const Vector&) = delete;
  Vector& operator=(const Vector&) = delete;
  ~Vector() { deallocate(static_cast<void*>(items_), capacity_ * kItemBytes); }

  [[nodiscard]] T* begin() const { return items_; }
  [[nodiscard]] T* end() const { return items_ + size_; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  T& operator[](size_t index) const { return items_[index]; }

  void clear() { size_ = 0; }

  void push_back(const T& item) {
    if (size_ == capacity_) reserve(size_ + 1);
    items_[size_++] = item;
  }

  void grow_to(size_t size) {
    if (size > capacity_) reserve(size);
    while (size_ < size) items_[size_++] = T{};
  }

  void assign(const Vector& other) {
    clear();
    for (const T& item : other) push_back(item);
  }

  // Keeps the order of the rest.
  void erase(T* item) {
    std::copy(item + 1, end(), item);
    --size_;
  }

 private:
  static constexpr size_t kItemBytes = sizeof(T[1]);

  [[gnu::noinline]] void reserve(size_t wanted) {
    const size_t capacity = std::bit_ceil(std::max<size_t>(wanted, 4));
    T* items = static_cast<T*>(allocate(capacity * kItemBytes));
    std::copy(begin(), end(), items);
    deallocate(static_cast<void*>(items_), capacity_ * kItemBytes);
    items_ = items;
    capacity_ = capacity;
  }

  T* items_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace met::kernel
