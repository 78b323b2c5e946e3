#include "node/patience.hpp"

#include <algorithm>
#include <ctime>
#include <utility>

#include "support/process.hpp"

namespace met {
namespace {

constexpr int kMostTimeouts = 10;
// With less than this part of a processor, a node is taken to be stuck and not held back.
constexpr int kSmallestShare = 20;

std::chrono::nanoseconds processor_time_below(pid_t keeper) {
  std::chrono::nanoseconds sum{};
  for (const pid_t process : descendants_of(keeper)) {
    clockid_t clock = 0;
    timespec used{};
    if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &used) != 0) continue;
    sum += std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
  }
  return sum;
}

}  // namespace

Patience::Patience(std::chrono::nanoseconds timeout, pid_t keeper, uint32_t progress)
    : timeout_(timeout),
      keeper_(keeper),
      progress_(progress),
      processor_time_(processor_time_below(keeper)) {}

std::chrono::nanoseconds Patience::left() const {
  return timeout_ - std::max(counted_, waited_ / kMostTimeouts);
}

void Patience::count(std::chrono::nanoseconds waited, uint32_t progress) {
  const auto before = std::exchange(processor_time_, processor_time_below(keeper_));
  const auto used = processor_time_ - before;
  waited_ += waited;
  counted_ += used > waited / kSmallestShare ? std::min(used, waited) : waited;
  if (std::exchange(progress_, progress) != progress) counted_ = {};
}

}  // namespace met
