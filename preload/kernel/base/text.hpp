// Builds and takes apart short texts without libc.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

namespace met::kernel {

// Always ends in a zero byte; what does not fit is cut off.
template <size_t kCapacity = 512>
class Text {
 public:
  Text& operator<<(std::string_view piece) {
    const size_t size = std::min(piece.size(), kCapacity - 1 - size_);
    std::copy_n(piece.begin(), size, bytes_ + size_);
    size_ += size;
    bytes_[size_] = '\0';
    return *this;
  }

  Text& operator<<(uint64_t number) {
    if (number >= 10) *this << number / 10;
    const char digit = static_cast<char>('0' + number % 10);
    return *this << std::string_view(&digit, 1);
  }

  [[nodiscard]] const char* c_str() const { return bytes_; }
  operator std::string_view() const { return {bytes_, size_}; }

 private:
  char bytes_[kCapacity] = {};
  size_t size_ = 0;
};

inline bool take_prefix(std::string_view& text, std::string_view prefix) {
  if (text.size() < prefix.size() || !std::equal(prefix.begin(), prefix.end(), text.begin())) {
    return false;
  }
  text.remove_prefix(prefix.size());
  return true;
}

// The text up to the next `separator`, which is dropped.
inline std::string_view take_field(std::string_view& text, char separator) {
  const std::string_view field(text.begin(), std::find(text.begin(), text.end(), separator));
  text.remove_prefix(std::min(field.size() + 1, text.size()));
  return field;
}

// The number of up to nine digits that the text starts with, or -1.
inline int take_number(std::string_view& text) {
  int number = -1;
  for (int digits = 0; digits < 9 && !text.empty() && text[0] >= '0' && text[0] <= '9'; ++digits) {
    number = std::max(number, 0) * 10 + (text[0] - '0');
    text.remove_prefix(1);
  }
  return number;
}

// Of digits and small letters alone.
inline uint64_t from_digits(std::string_view digits, uint64_t base) {
  uint64_t number = 0;
  for (const char digit : digits) {
    number = number * base + (digit <= '9' ? digit - '0' : digit - 'a' + 10);
  }
  return number;
}

// FNV-1a.
inline uint64_t hash_of(std::string_view text) {
  uint64_t hash = 0xcbf2'9ce4'8422'2325;
  for (const char byte : text) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100'0000'01b3;
  return hash;
}

}  // namespace met::kernel
