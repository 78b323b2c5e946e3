// Programs run with no system file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/cluster.hpp"

namespace met {

struct WrapOptions {
  std::vector<std::vector<std::string>> commands;
  // As in a system file: a name, or JSON.
  std::string client = "resp";
  std::string peers = "burst";
  std::string order = "fifo";
  int64_t seed = 1;
  std::optional<int64_t> timeout_ns;
};

// Throws InputError.
System wrapped_system(const WrapOptions& options);

// Delivers in order, and moves the clock whenever all nodes are idle, until node 1 ends. Returns
// its exit status as a shell would. Throws ControlError if it never can end.
int run_unattended(Cluster& cluster);

}  // namespace met
