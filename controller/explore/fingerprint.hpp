// Tells when two executed schedules have come to the same place: each node has had the same
// inputs at the same times, and the same messages are pending.
#pragma once

#include <vector>

#include "cluster/cluster.hpp"
#include "explore/moves.hpp"

namespace met {

// Watches a cluster that has been reset, for as long as it lives.
class Fingerprint final : public Observer {
 public:
  Fingerprint(Cluster& cluster, const Scope& scope);
  Fingerprint(const Fingerprint&) = delete;
  Fingerprint& operator=(const Fingerprint&) = delete;
  ~Fingerprint() override { cluster_.set_observer(nullptr); }

  // Ahead of each move.
  void note(const Event& event);
  [[nodiscard]] Digest digest(uint64_t salt) const;

 private:
  void on_step(int node, int cause, const NodeInput& input, std::string_view outputs) override;
  void on_delivered(const Message& /*message*/) override { is_delivering_ = true; }
  void on_reply(const Reply& reply) override;

  Cluster& cluster_;
  const Scope& scope_;
  // By node, from 0.
  std::vector<Digest> inputs_;
  // Of what belongs to no one node: faults and waits, and for a checker the order of all that
  // clients see.
  Digest common_;
  bool is_delivering_ = false;
};

}  // namespace met
