#include "support/descriptor.hpp"

#include <fcntl.h>

#include <array>
#include <cerrno>

#include "support/errors.hpp"

namespace met {

Pipe::Pipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw ControlError(with_errno("cannot make a pipe"));
  read_end = Descriptor(ends[0]);
  write_end = Descriptor(ends[1]);
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<size_t>(written));
  }
  return true;
}

}  // namespace met
