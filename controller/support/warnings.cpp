#include "support/warnings.hpp"

#include <cstdio>

namespace met {

Warn Warnings::sink() {
  return [this](const std::string& warning) {
    constexpr size_t kMaxWarnings = 200;
    const std::scoped_lock lock(mutex_);
    if (seen_.size() < kMaxWarnings && seen_.insert(warning).second) show_(warning);
  };
}

std::vector<std::string> Warnings::all() const {
  const std::scoped_lock lock(mutex_);
  return {seen_.begin(), seen_.end()};
}

void Warnings::print(const std::string& warning) {
  std::fprintf(stderr, "met-intercept: warning: %s\n", warning.c_str());
}

}  // namespace met
