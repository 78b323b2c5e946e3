// Looks for patterns in what the nodes write to their logs.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cluster/cluster.hpp"

namespace met {

struct LogFinding {
  // Those that were read.
  uint64_t lines = 0;
  // Safe to print.
  std::optional<std::string> match;
};

// Remembers how far it has read each log for each pattern, so a line is looked at about once.
class LogSearch {
 public:
  // Begins a trace. What reused nodes have written so far belongs to earlier ones.
  void start(const Cluster& cluster);
  LogFinding search(const Cluster& cluster, int node, const LinePattern& pattern);

 private:
  // By node, from 0.
  std::vector<int64_t> starts_;
  std::map<std::string, std::vector<int64_t>> offsets_;
};

}  // namespace met
