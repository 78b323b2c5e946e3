// Reads a step's outputs as the cluster would, but changes nothing in it.
#pragma once

#include <vector>

#include "cluster/cluster.hpp"
#include "sharing/histories.hpp"

namespace met {

// The connections of a cluster at its start.
class StepInterpreter {
 public:
  // The cluster must have been reset, and must be so in its connections whenever this is used.
  explicit StepInterpreter(Cluster& cluster);

  // 0 if the node has none.
  [[nodiscard]] uint32_t client_connection(int node) const { return clients_[node - 1]; }

  // `request` is the input if that was a client's, and else nothing.
  Outcome interpret(Histories& histories, int node, std::optional<std::string_view> request,
                    std::string_view outputs) const;

 private:
  // False unless the bytes are whole messages.
  bool add_messages(Histories& histories, int node, const NodeOutput& output,
                    Outcome& outcome) const;

  Cluster& cluster_;
  std::vector<uint32_t> clients_;
};

}  // namespace met
