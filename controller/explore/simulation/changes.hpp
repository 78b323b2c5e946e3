// Notices when a node starts to behave in a new way.
#pragma once

#include <vector>

#include "cluster/cluster.hpp"
#include "support/flat_map.hpp"

namespace met {

// A node has changed when it sends another one a kind of message that it has not sent it lately. It
// knows no protocol: a kind is the rough size, and the start of the message without its numbers. It
// observes the cluster for as long as it lives.
class Changes final : public Observer {
 public:
  Changes(Cluster& cluster, int64_t memory_ns);
  Changes(const Changes&) = delete;
  Changes& operator=(const Changes&) = delete;
  ~Changes() override { cluster_.set_observer(nullptr); }

  // For a change that shows elsewhere, as in the node's state.
  void note(int node);
  [[nodiscard]] bool any() const { return !changed_.empty(); }
  // The nodes that have changed since the last call.
  std::vector<int> take() { return std::exchange(changed_, {}); }

  void on_sent(const Message& message) override;

 private:
  Cluster& cluster_;
  int64_t memory_ns_;
  // By a hash of the kind.
  FlatMap<uint64_t, int64_t> last_sent_ns_;
  std::vector<int> changed_;
};

}  // namespace met
