// Opening files, and the paths under /proc that have a virtual id in them.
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

long sys_readlinkat(int folder, const char* path, char* target, int size);
long sys_openat(int folder, const char* path, int flags, unsigned mode);

}  // namespace met::kernel
