// Faults that have more forms than a search could list: where in a step a node dies, what a power
// loss keeps, how slow a disk is, and how threads are ordered.
#pragma once

#include "support/draws.hpp"
#include "trace/trace.hpp"

namespace met {

// Of one of a scope's faults.
bool has_many_forms(const Fault& fault);

// One of its forms. It draws nothing for a fault that has only one.
Fault varied(Fault fault, Draws& draws);

// The same for a crash or a power loss of one node, which is then always inside a step.
Fault varied_inside_step(Fault fault, Draws& draws);

}  // namespace met
