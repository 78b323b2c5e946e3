// What can be told of a trace from its events alone.
#pragma once

#include "report/recording.hpp"
#include "trace/trace.hpp"

namespace met {

// The moment with which the event's step begins.
Moment opening_moment(const Event& event);

// Has a message for each delivery whose two ends the events tell, and no payloads or states.
Recording sketch(const Trace& trace);

}  // namespace met
