#pragma once

#include <cstdint>
#include <vector>

#include "sharing/recorded_cluster.hpp"

namespace met {

// Is told of each trace of a chunk once, in order. Offsets count from the chunk's start.
class DecisionListener {
 public:
  virtual ~DecisionListener() = default;

  // Every step of these is known, and as expected.
  virtual void passed(uint64_t offset, uint64_t count) = 0;
  // These have the same first `steps` steps, and only an execution can tell how those end.
  virtual void undecided(uint64_t offset, uint64_t count, size_t steps) = 0;
  virtual void executed(uint64_t steps) = 0;
  // Whether the trace at this offset is still of interest.
  [[nodiscard]] virtual bool wants(uint64_t offset) const = 0;
};

// What one look over the traces that are left found, up to the first that is blocked.
class Decisions {
 public:
  explicit Decisions(uint64_t offset) : end_(offset) {}

  // The traces from `offset` on. Returns whether looking further is of use.
  bool add(uint64_t offset, uint64_t count, Followed followed, size_t steps);
  // The offset of the first trace that is still open.
  [[nodiscard]] uint64_t end() const { return end_; }
  void tell(DecisionListener& listener) const;

 private:
  struct Stretch {
    uint64_t offset;
    uint64_t count;
    bool passed;
    size_t steps;
  };

  std::vector<Stretch> stretches_;
  uint64_t end_;
};

// A look stops once it wants this many histories, which bounds what is added between two trims.
inline constexpr size_t kMaxWanted = 32'768;

}  // namespace met
