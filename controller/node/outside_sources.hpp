// What a node that does not repeat may have learnt of the real machine.
#pragma once

#include <sys/types.h>

#include <string>

#include "channel/segment.hpp"

namespace met {

// Indented lines that are safe to print, under headings. `keeper` is the ancestor of the node's
// processes, or 0 if they have ended, and `program` is the first of them.
std::string describe_outside_sources(const channel::Readings& readings, pid_t keeper,
                                     const std::string& program);

}  // namespace met
