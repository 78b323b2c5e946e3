// The few paths that mean something else inside a node: those with a virtual process id in them,
// /etc/hosts, and the files that give out random identifiers.
#pragma once

#include "kernel/base/real.hpp"
#include "kernel/base/text.hpp"

namespace met::kernel {

// A path as Linux knows it, with the real ids under /proc.
class RealPath {
 public:
  explicit RealPath(const char* path);

  [[nodiscard]] const char* c_str() const {
    return given_ != nullptr ? given_ : rewritten_.c_str();
  }

 private:
  const char* given_;
  Text<256> rewritten_;
};

// Passes on a call whose argument `index` is a path.
long pass_with_real_path(Call call, size_t index);

long sys_openat(int folder, const char* path, int flags, unsigned mode);

}  // namespace met::kernel
