// A position in the program's buffers of one read or write.
#pragma once

#include <sys/uio.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstring>

namespace met::kernel {

class Buffers {
 public:
  Buffers(const iovec* parts, size_t count) : part_(parts) {
    if (count > IOV_MAX) {
      error_ = -EINVAL;
      return;
    }
    if (count != 0 && parts == nullptr) {
      error_ = -EFAULT;
      return;
    }
    for (size_t index = 0; index < count; ++index) {
      if (parts[index].iov_len > SSIZE_MAX) error_ = -EINVAL;
      if (parts[index].iov_len != 0 && parts[index].iov_base == nullptr) error_ = -EFAULT;
      remaining_ += std::min(parts[index].iov_len, kLongestTransferBytes - remaining_);
    }
  }

  // Why Linux would refuse these buffers, or 0.
  [[nodiscard]] long error() const { return error_; }
  [[nodiscard]] size_t remaining() const { return remaining_; }

  // Calls `visit(bytes, size)` on the pieces of the next `size` bytes, and moves past them.
  template <typename Visit>
  void advance(size_t size, Visit visit) {
    remaining_ -= size;
    while (size != 0) {
      const size_t piece = std::min(size, part_->iov_len - offset_);
      visit(static_cast<char*>(part_->iov_base) + offset_, piece);
      size -= piece;
      offset_ += piece;
      if (offset_ == part_->iov_len) {
        ++part_;
        offset_ = 0;
      }
    }
  }

  void skip(size_t size) {
    advance(size, [](char*, size_t) {});
  }

  void fill_from(const void* source, size_t size) {
    const auto* from = static_cast<const char*>(source);
    advance(size, [&](char* bytes, size_t piece) {
      std::memcpy(bytes, from, piece);
      from += piece;
    });
  }

  void drain_to(void* destination, size_t size) {
    auto* to = static_cast<char*>(destination);
    advance(size, [&](char* bytes, size_t piece) {
      std::memcpy(to, bytes, piece);
      to += piece;
    });
  }

  // What is left of the current part. Only while bytes remain.
  iovec next_piece() {
    for (; part_->iov_len == 0; ++part_) offset_ = 0;
    return {static_cast<char*>(part_->iov_base) + offset_, part_->iov_len - offset_};
  }

 private:
  // Linux's limit on one call.
  static constexpr size_t kLongestTransferBytes = 0x7fff'f000;

  const iovec* part_;
  size_t offset_ = 0;
  size_t remaining_ = 0;
  long error_ = 0;
};

}  // namespace met::kernel
