#pragma once

#include <deque>

#include "cluster/step_log.hpp"
#include "node/snapshot.hpp"

namespace met {

// A cluster where its traces begin. Only the nodes are copied. The network and the clients are
// brought there by going through the set-up again, with the nodes' answers taken from the log.
struct StartSnapshot {
  Start start;
  StepLog set_up;
  std::deque<NodeSnapshot> nodes;
  uint64_t copies = 0;
  uint64_t next_audited = 1;
};

}  // namespace met
