// All that a picture of one trace shows.
#pragma once

#include <optional>
#include <string>

#include "report/recording.hpp"
#include "trace/trace.hpp"
#include "trace/verdict.hpp"

namespace met {

struct Report {
  // Of the trace's file.
  std::string name;
  Trace trace;
  // Has a step for each of the trace's, up to the failing one.
  Recording recording;
  std::optional<Failure> failure;
  // The command that replays the trace, where the system is known.
  std::string replay;
};

// With nothing executed.
Report sketched_report(const Trace& trace, const std::optional<Failure>& failure = std::nullopt);

// As many as the trace says, or else as it names.
int node_count_of(const Report& report);

// "wrong state at step 5", "passed" or "not run".
std::string outcome_of(const Report& report);

}  // namespace met
