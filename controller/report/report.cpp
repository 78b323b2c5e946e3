#include "report/report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/sketch.hpp"

namespace met {

Report sketched_report(const Trace& trace, const std::optional<Failure>& failure) {
  Report report{.trace = trace, .failure = failure};
  if (failure) report.trace.steps.resize(std::min(trace.steps.size(), failure->step + 1));
  report.recording = sketch(report.trace);
  return report;
}

int node_count_of(const Report& report) {
  int count = std::max({1, report.trace.nodes, report.failure ? report.failure->node : 0});
  for (const Step& step : report.trace.steps) {
    count = std::max(count, highest_node(*step.event));
    if (step.expected != nullptr) {
      count = std::max(count, static_cast<int>(step.expected->states.size()));
    }
  }
  for (const RecordedMessage& message : report.recording.messages) {
    count = std::max({count, message.from, message.to});
  }
  return count;
}

std::string outcome_of(const Report& report) {
  if (!report.failure) return report.recording.is_sketch ? "not run" : "passed";
  return fmt::format("{} at step {}", name_of(report.failure->verdict), report.failure->step + 1);
}

}  // namespace met
