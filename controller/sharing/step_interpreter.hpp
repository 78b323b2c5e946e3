// Turns a step's outputs into a record.
#pragma once

#include <vector>

#include "cluster/cluster.hpp"
#include "cluster/step_reader.hpp"
#include "sharing/histories.hpp"

namespace met {

// Holds the connections of a cluster at its start, which every later start must have too.
class StepInterpreter {
 public:
  // Resets the cluster.
  explicit StepInterpreter(Cluster& cluster);

  // 0 if the node has none.
  [[nodiscard]] uint32_t client_connection(int node) const { return clients_[node - 1]; }

  // `request` is the step's input if that was a client's.
  Outcome interpret(Histories& histories, int node, std::optional<StepReader::Request> request,
                    std::string_view outputs);
  // The same for a step of a history.
  Outcome interpret(Histories& histories, HistoryId id, std::string_view outputs);

 private:
  Cluster& cluster_;
  StepReader reader_;
  std::vector<uint32_t> clients_;
};

}  // namespace met
