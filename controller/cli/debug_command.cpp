#include <fmt/core.h>

#include <memory>

#include "campaign/inputs.hpp"
#include "command.hpp"
#include "debugger/debugger.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"

namespace met {
namespace {

struct DebugArguments {
  std::string system;
  std::string traces;
  std::vector<std::string> overrides;
  std::optional<Date> start_time;
  // From 1; 0 if none is chosen.
  int64_t trace_number = 0;
};

Trace chosen_trace(const DebugArguments& arguments, const System& system) {
  if (arguments.traces == "-") {
    throw InputError("standard input holds the commands, so the trace must be a file");
  }
  const std::vector<Input> inputs =
      open_inputs({arguments.traces}, system, {.model = {.warn = Warnings::print}});
  const auto wanted = static_cast<uint64_t>(std::max<int64_t>(arguments.trace_number, 1));
  // Unless one is chosen, a second is looked for, as it would make the choice ambiguous.
  const uint64_t enough = arguments.trace_number == 0 ? 2 : wanted;
  Trace chosen;
  uint64_t count = 0;
  for (const Input& input : inputs) {
    if (input.paths) {
      const uint64_t paths = input.paths->counts[0];
      if (count < wanted && wanted - count <= paths) {
        chosen = trace_at(*input.paths->graph, input.paths->counts, wanted - count - 1);
      }
      count += paths;
    }
    for (Trace trace; input.traces && count < enough && input.traces->next(trace);) {
      if (++count == wanted) chosen = trace;
    }
  }
  if (count < wanted) {
    throw InputError(fmt::format("{} holds {}, so there is no trace {}", arguments.traces,
                                 counted(count, "trace"), wanted));
  }
  if (arguments.trace_number == 0 && count > 1) {
    throw InputError(arguments.traces + " holds several traces: choose one with --trace N");
  }
  return chosen;
}

int debug(const DebugArguments& arguments) {
  if (arguments.traces.empty() && arguments.trace_number != 0) {
    throw InputError("--trace chooses among the traces of a file, and none is given");
  }
  System system = load_system(arguments.system, arguments.overrides);
  system.forced_start_time = arguments.start_time;
  for (const std::string& warning : system.warnings) Warnings::print(warning);
  return debug_system(system, arguments.overrides,
                      arguments.traces.empty() ? Trace() : chosen_trace(arguments, system));
}

}  // namespace

void define_debug(Command command) {
  auto arguments = std::make_shared<DebugArguments>();
  command.required("SYSTEM", "FILE", arguments->system, "The system file");
  command.option("TRACE", "FILE", arguments->traces, "A trace or failure to step through");
  command.repeated("--set", "NAME=VALUE", arguments->overrides,
                   "Set a variable of the system file");
  command.start_time(arguments->start_time);
  command.number("--trace", arguments->trace_number, 1, INT64_MAX,
                 "Which trace of a script or graph, from 1");
  command.footer("At the prompt:\n" + prompt_help());
  command.action([arguments] { return debug(*arguments); });
}

}  // namespace met
