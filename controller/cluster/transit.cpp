#include "cluster/transit.hpp"

#include <algorithm>

#include "support/draws.hpp"

namespace met {

Transit::Transit(const std::vector<LinkRule>& rules, int node_count, uint64_t seed) : seed_(seed) {
  if (std::ranges::any_of(rules, &LinkRule::causal)) {
    clocks_.assign(node_count, std::vector<uint32_t>(node_count));
  }
}

// Not by the link's own number, which changes when events of other nodes are taken out of a trace.
// Messages that may overtake each other differ in it, or they never would.
int64_t Transit::latency_of(const Message& message, uint32_t connection) const {
  if (latency_.least_ns == latency_.most_ns) return latency_.most_ns;
  const uint64_t pair = (static_cast<uint64_t>(message.from) * kMaxNodes) + message.to;
  const uint64_t link =
      mixed(mixed(seed_ + pair) + (2 * uint64_t{connection}) + (message.link & 1U));
  Draws draws(link + (message.ordered ? 0 : mixed(message.id)));
  return draws.between(latency_.least_ns, latency_.most_ns);
}

void Transit::stamp(Message& message, uint32_t connection) {
  message.due_ns = now_ns_ + std::min(latency_of(message, connection), INT64_MAX - 1 - now_ns_);
  if (clocks_.empty() || !message.past.empty()) return;
  std::vector<uint32_t>& clock = clocks_[message.from - 1];
  if (!std::exchange(has_ticked_, true)) ++clock[message.from - 1];
  message.past = clock;
}

void Transit::note_delivery(const Message& message) {
  for (size_t i = 0; i < message.past.size(); ++i) {
    uint32_t& known = clocks_[message.to - 1][i];
    known = std::max(known, message.past[i]);
  }
}

void Transit::rewind() {
  for (std::vector<uint32_t>& clock : clocks_) std::ranges::fill(clock, 0);
}

}  // namespace met
