#include "model/tlc/counterexample.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/met_event.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

TlaState read_state(const std::string& text, const std::string& origin) {
  try {
    return TlaState(text);
  } catch (const TlaError& error) {
    throw InputError(
        fmt::format("{}: TLC's counterexample cannot be read: {}", origin, error.what()));
  }
}

size_t index_of(const TlaState& state, const std::string& variable, const std::string& origin) {
  const Value::Object& members = *state.variables.object();
  const auto member = std::ranges::find(members, variable, &Value::Member::key);
  if (member == members.end()) {
    throw InputError(fmt::format("{}: TLC's counterexample lacks {}", origin, variable));
  }
  return member - members.begin();
}

// With the request's outcome, which a plain description leaves out.
std::string describe_step(const Event& event) {
  if (std::holds_alternative<Check>(event)) return "an internal step";
  const auto* request = std::get_if<Request>(&event);
  return describe(event) + (request != nullptr && request->accepted == false ? " (refused)" : "");
}

}  // namespace

Counterexample counterexample_of(const TlcMessages& messages, ExportReader& exported,
                                 const std::vector<std::string>& variables,
                                 const std::string& origin) {
  GraphBuilder& builder = exported.builder();
  Counterexample found{.violation = messages.problem(),
                       .trace = {.nodes = exported.nodes(), .storage = builder.storage()}};
  std::vector<Digest> previous;
  Value previous_event;
  int requests = 0;
  for (const std::string& text : messages.states()) {
    const TlaState state = read_state(text, origin);
    const Value::Object& members = *state.variables.object();
    std::vector<Digest> digests;
    Value& changes = found.changes.emplace_back(Value::Object());
    for (const std::string& name : variables) {
      const size_t index = index_of(state, name, origin);
      if (previous.empty() || previous[digests.size()] != state.digests[index]) {
        changes.set(name, members[index].value);
      }
      digests.push_back(state.digests[index]);
    }
    const Value& declared = members[index_of(state, kEventVariable, origin)].value;
    Event event = found.trace.steps.empty()
                      ? Check{}
                      : event_between(previous_event, declared, exported.nodes(), origin);
    if (auto* request = std::get_if<Request>(&event)) {
      ++requests;
      if (request->number == 0) request->number = requests;
    }
    found.trace.steps.push_back({.event = builder.storage()->add(std::move(event)),
                                 .expected = builder.expectation_of(identity_of(digests))});
    previous = std::move(digests);
    previous_event = declared;
  }
  if (messages.loop_start() > 0) found.loop_start = *messages.loop_start() - 1;
  return found;
}

std::string describe(const Counterexample& counterexample) {
  constexpr size_t kMaxValueBytes = 400;
  std::string text = counterexample.violation + "\n";
  const std::vector<Step>& steps = counterexample.trace.steps;
  for (size_t i = 0; i < steps.size(); ++i) {
    text += fmt::format("\n{:>3}. {}\n", i + 1,
                        i == 0 ? "the initial state" : describe_step(*steps[i].event));
    for (const auto& [name, value] : *counterexample.changes[i].object()) {
      text +=
          fmt::format("       {} = {}\n", name, printable(to_spaced_json(value), kMaxValueBytes));
    }
  }
  if (counterexample.loop_start) {
    text += *counterexample.loop_start + 1 == steps.size()
                ? "\nThen nothing more happens.\n"
                : fmt::format("\nThen it returns to the state after step {}, for ever.\n",
                              *counterexample.loop_start + 1);
  }
  return text;
}

}  // namespace met
