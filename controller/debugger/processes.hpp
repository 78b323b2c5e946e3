// What /proc tells of a node's processes.
#pragma once

#include <string>
#include <vector>

#include "cluster/cluster.hpp"

namespace met {

struct NodeProcess {
  int id = 0;
  std::string name;
};

// Oldest first: a wrapper script, then what it started. None for a node that has ended.
std::vector<NodeProcess> processes_of(const Cluster& cluster, int node);

// The paths of the regular files that it has open for writing.
std::vector<std::string> files_written_by(const NodeProcess& process);

}  // namespace met
