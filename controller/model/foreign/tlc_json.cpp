// States are [number, variables], and actions [state, action, state]. Both lists stand for sets, so
// their order means nothing.
#include "model/foreign/readers.hpp"

namespace met {
namespace {

std::vector<Field> parts_of(const Field& tuple, size_t count, const char* shape) {
  std::vector<Field> parts = tuple.items();
  if (parts.size() != count) tuple.fail(shape);
  return parts;
}

size_t index_of(const Field& state, size_t states) {
  const Field number = parts_of(state, 2, "a state is its number and its variables")[0];
  return number.integer(1, static_cast<int64_t>(states)) - 1;
}

}  // namespace

Behaviour read_tlc_json(const Field& document) {
  const Field trace = document.has("counterexample") ? document["counterexample"] : document;
  Behaviour behaviour(trace["state"].items().size());
  if (behaviour.empty()) trace["state"].fail("the trace has no states");
  for (const Field& state : trace["state"].items()) {
    ForeignStep& step = behaviour[index_of(state, behaviour.size())];
    if (!step.variables.is_null()) state.fail("two states have this number");
    const Field variables = state.items()[1];
    if (variables.members().empty()) variables.fail("the state has no variables");
    step.variables = variables.value();
    step.line = state.value().line();
  }
  for (const Field& edge : trace["action"].items()) {
    const auto parts = parts_of(edge, 3, "an action is a state, its name and the next state");
    const size_t target = index_of(parts[2], behaviour.size());
    // The step that closes a loop is left out.
    if (target != index_of(parts[0], behaviour.size()) + 1) continue;
    behaviour[target].action = parts[1]["name"].text();
    if (parts[1].has("context")) behaviour[target].parameters = parts[1]["context"].value();
  }
  return behaviour;
}

}  // namespace met
