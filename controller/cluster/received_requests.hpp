// Which requests each node has heard of, to tell which nodes must be in the same state.
#pragma once

#include <algorithm>
#include <vector>

namespace met {

// Assumes that a node's state follows from the set of requests that it has taken, or had messages
// caused by. That is the promise of a CRDT.
class ReceivedRequests {
 public:
  void clear(int nodes) {
    heard_.resize(nodes);
    for (auto& causes : heard_) causes.clear();
  }

  // The node took the request, or a message with that cause. Cause 0 stands for anything else that
  // may have changed it, after which it is like no other node.
  void note(int node, int cause) {
    std::vector<int>& causes = heard_[node - 1];
    const auto place = std::ranges::lower_bound(causes, cause);
    if (place == causes.end() || *place != cause) causes.insert(place, cause);
  }

  // A request that is refused at once and sends nothing is taken to have changed nothing.
  void note_request(int node, int number, bool is_refused, bool sent_messages) {
    if (!is_refused || sent_messages) note(node, number);
  }

  // Whether both have heard of the same requests, and no more of those is on its way to either.
  template <typename Envelopes>
  [[nodiscard]] bool are_alike(int one, int other, const Envelopes& pending) const {
    const std::vector<int>& causes = heard_[one - 1];
    if (causes != heard_[other - 1] || (!causes.empty() && causes.front() == 0)) return false;
    return std::ranges::none_of(pending, [&](const auto& message) {
      return (message.to == one || message.to == other) &&
             std::ranges::binary_search(causes, message.cause);
    });
  }

 private:
  // By node, from 0. Sorted.
  std::vector<std::vector<int>> heard_;
};

}  // namespace met
