// Executes a trace in order to draw it.
#pragma once

#include "cluster/observer.hpp"
#include "report/report.hpp"
#include "system/system.hpp"

namespace met {

// Runs the trace on fresh nodes, up to its first failure. Throws as Cluster does, but never Failed.
Report record_trace(const System& system, const Trace& trace, const Warn& warn);

// The same for a trace that is known to fail. If it no longer fails in that way, it is sketched.
Report record_failure(const System& system, const Trace& trace, const Failure& failure);

}  // namespace met
