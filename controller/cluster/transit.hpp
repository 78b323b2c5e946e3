// When messages arrive, and which led to which.
#pragma once

#include <cstdint>
#include <vector>

#include "cluster/message.hpp"

namespace met {

// Stamps each message with the time at which it is due and, where links are causal, with a vector
// clock. A stamp depends on the seed and on the messages so far, and on nothing else.
class Transit {
 public:
  Transit(const std::vector<LinkRule>& rules, int node_count, uint64_t seed);

  void set_latency(Latency latency) { latency_ = latency; }
  void set_time(int64_t now_ns) { now_ns_ = now_ns; }

  // `connection` counts those that the two nodes have had before this one, or is 0 for a datagram.
  void stamp(Message& message, uint32_t connection);
  // All that a node sends in one step is sent at once.
  void end_step() { has_ticked_ = false; }
  void note_delivery(const Message& message);
  void rewind();

 private:
  [[nodiscard]] int64_t latency_of(const Message& message, uint32_t connection) const;

  uint64_t seed_;
  Latency latency_;
  int64_t now_ns_ = 0;
  // By node, from 0. Empty unless some link is causal.
  std::vector<std::vector<uint32_t>> clocks_;
  bool has_ticked_ = false;
};

}  // namespace met
