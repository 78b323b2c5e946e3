#include "model/vacuity.hpp"

#include <algorithm>

#include "model/tla_json.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

bool compares_states(const Expectation& expected) {
  return expected.converged || std::ranges::any_of(expected.states, [](const Value* state) {
           return state != nullptr && !is_empty(*state);
         });
}

bool checks_reply(const Event& event) {
  const auto* request = std::get_if<Request>(&event);
  return request != nullptr &&
         (request->accepted || request->reply || !request->reply_must.empty());
}

}  // namespace

void require_something_to_check(const Graph& graph, const std::string& origin,
                                const ModelOptions& options) {
  if (graph.transitions.empty()) {
    throw InputError(origin + ": no traces: the graph has no step from its initial state");
  }
  // Nodes are inspected after steps, so state 0 counts only if one leads back to it.
  bool checks_replies = false;
  for (const Transition& transition : graph.transitions) {
    if (compares_states(*graph.states[transition.target])) return;
    checks_replies = checks_replies || checks_reply(*graph.events[transition.event]);
  }
  const std::string problem =
      origin + ": after every step, each node's state is unchecked or empty";
  if (!checks_replies) {
    throw InputError(problem + ", and no request must be accepted or refused: nothing is checked");
  }
  options.warn(printable(problem, problem.size()) +
               ", so this checks little more than the replies");
}

}  // namespace met
