// Where two executions of the same thing part ways.
#pragma once

#include <string>
#include <string_view>

#include "cluster/cluster.hpp"

namespace met {

// Two indented lines, with the first line that differs from a little before its first such byte.
std::string show_first_difference(std::string_view first, std::string_view second);

// Executes the trace from fresh starts until two executions differ, a few times at most. Says where
// they do, and what the node may have learnt of the real machine. The nodes are stopped afterwards.
std::string find_first_difference(Cluster& cluster, const Trace& trace);

}  // namespace met
