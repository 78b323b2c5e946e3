#include "model/met_event.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/tla_json.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/fault_steps.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

bool has_named_fields(const Value& kind) {
  return kind == "deliver" || std::ranges::count(fault_names(), to_plain_text(kind)) != 0;
}

// As a step of a trace file, whose reader then checks the fields. Null if it is no event.
Value as_step(const Value::Array& parts) {
  const Value& kind = parts[1];
  Value step = Value::Object{{"event", kind}};
  if (kind == "request" && parts.size() == 7) {
    if (parts[2] != 0) step.set("number", parts[2]);
    step.set("node", parts[3]);
    step.set("action", parts[4]);
    step.set("arguments", parts[5]);
    if (!is_unchecked(parts[6])) step.set("accepted", parts[6]);
  } else if (parts.size() == 3 && has_named_fields(kind)) {
    if (parts[2].object() == nullptr) return parts[2] == Value::Array() ? step : Value();
    for (const auto& [key, value] : *parts[2].object()) step.set(key, value);
  } else if ((kind == "advance" || kind == "run") && parts.size() == 3) {
    step.set("for", parts[2]);
  } else if (kind != "settle" && kind != "heal") {
    return {};
  }
  return step;
}

}  // namespace

Event declared_event(const Value& declared, int nodes, const std::string& origin) {
  if (declared == Value::Array()) return Check{};
  const Value::Array* parts = declared.array();
  const Value step = parts != nullptr && parts->size() >= 2 ? as_step(*parts) : Value();
  if (step.is_null()) {
    throw InputError(fmt::format("{}: a step sets metEvent to {}, which is no event of Met.tla",
                                 origin, printable(to_json(declared))));
  }
  const std::string place = fmt::format("{}: in the event {}", origin, printable(to_json(step)));
  Event event = event_from_value(step, place);
  if (highest_node(event) > nodes) {
    throw InputError(
        fmt::format("{}: there is no node {} among {}", place, highest_node(event), nodes));
  }
  return event;
}

Event event_between(const Value& before, const Value& after, int nodes, const std::string& origin) {
  return before == after ? Check{} : declared_event(after, nodes, origin);
}

}  // namespace met
