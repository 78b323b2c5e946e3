// The values of Met.tla's variable metEvent.
#pragma once

#include <string>

#include "trace/trace.hpp"

namespace met {

inline constexpr const char* kEventVariable = "metEvent";

// An empty array stands for no event. Throws InputError, starting with `origin`.
Event declared_event(const Value& declared, int nodes, const std::string& origin);

// A Check where the step left metEvent unchanged.
Event event_between(const Value& before, const Value& after, int nodes, const std::string& origin);

}  // namespace met
