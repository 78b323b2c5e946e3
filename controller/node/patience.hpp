#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>

namespace met {

// Decides when a step that goes on is a hang. Time that a busy machine keeps from the node does not
// count, and the count starts again when the node opens a file that it has not opened before. Both
// together make the wait at most ten times as long.
class Patience {
 public:
  // `keeper` is the ancestor of the node's processes.
  Patience(std::chrono::nanoseconds timeout, pid_t keeper, uint32_t progress);

  [[nodiscard]] std::chrono::nanoseconds left() const;
  // `progress` is that of the segment.
  void count(std::chrono::nanoseconds waited, uint32_t progress);

 private:
  std::chrono::nanoseconds timeout_;
  pid_t keeper_;
  uint32_t progress_;
  std::chrono::nanoseconds processor_time_;
  std::chrono::nanoseconds counted_{};
  std::chrono::nanoseconds waited_{};
};

}  // namespace met
