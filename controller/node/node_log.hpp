// What a node has written to its standard output and error.
#pragma once

#include <cstdint>
#include <string>

#include "system/plan.hpp"

namespace met {

std::string log_path(const NodePlan& node);

int64_t log_size(const NodePlan& node);

struct LogPart {
  // As the node wrote them, so not safe to print.
  std::string bytes;
  // Where the next part starts.
  int64_t end = 0;
};

// From `offset` on, or the last 8 MB if that is less.
LogPart read_log(const NodePlan& node, int64_t offset = 0);

}  // namespace met
