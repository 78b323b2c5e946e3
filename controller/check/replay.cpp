#include "check/replay.hpp"

#include <algorithm>

namespace met {

std::optional<Failure> replay(Cluster& cluster, const Trace& trace) {
  for (size_t index = 0; index < trace.steps.size(); ++index) {
    const Step& step = trace.steps[index];
    try {
      cluster.apply(*step.event, trace.storage);
      if (step.expected != nullptr) cluster.check(*step.expected, trace.storage);
    } catch (Failed& failed) {
      failed.failure.step = index;
      return std::move(failed.failure);
    }
  }
  return std::nullopt;
}

bool has_checks(const Trace& trace) {
  return std::ranges::any_of(trace.steps, [](const Step& step) {
    const auto* request = std::get_if<Request>(step.event);
    if (request != nullptr && (request->accepted || request->reply || !request->reply_must.empty()))
      return true;
    if (step.expected == nullptr) return false;
    const Expectation& expected = *step.expected;
    return expected.quiet || expected.converged || expected.agree || expected.checker ||
           !expected.state_must.empty() || !expected.later_replies.empty() ||
           std::ranges::any_of(expected.states,
                               [](const Value* state) { return state != nullptr; });
  });
}

}  // namespace met
