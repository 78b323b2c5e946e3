#pragma once

#include <unistd.h>

#include <string_view>
#include <utility>

namespace met {

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  [[nodiscard]] int get() const { return number_; }
  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  void close() {
    if (is_open()) ::close(std::exchange(number_, -1));
  }

 private:
  int number_ = -1;
};

// Both ends close on exec. Throws ControlError.
struct Pipe {
  Pipe();
  Descriptor read_end;
  Descriptor write_end;
};

// False, with errno set, if not all could be written.
bool write_all(int descriptor, std::string_view bytes);

}  // namespace met
