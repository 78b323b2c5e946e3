#include <memory>

#include "campaign_flags.hpp"
#include "explore/explore.hpp"

namespace met {

void define_explore(Command command) {
  auto options = std::make_shared<ExploreOptions>();
  ScopeOverrides& scope = options->scope;
  define_campaign_flags(command, *options);
  command.duration("--budget", options->budget_ns,
                   "Search this long (default 30s, unless one --strategy ends by itself)");
  command.number("--seed", options->seed, 0, INT64_MAX, "Pick other random schedules (default 1)");
  command.choice("--strategy", scope.strategy,
                 {"both", "exhaustive", "random", "simulate", "crash-points"},
                 "By default simulate if there is a workload, and else both exhaustive and random");
  command.number("--samples", options->samples, 1, INT64_MAX,
                 "Stop after this many random schedules or simulated runs");
  command.number("--nodes", scope.nodes, 1, kMaxNodes, "How many nodes");
  command.number("--requests", scope.requests, 0, kMaxBound, "The most requests in a schedule");
  command.option("--faults", "KIND,...|none", scope.fault_kinds, "The kinds of fault to inject");
  command.number("--max-faults", scope.faults, 0, kMaxBound, "The most faults in a schedule");
  command.number("--waits", scope.waits, 0, kMaxBound, "The most times that time passes in one");
  command.number("--events", scope.events, 1, kMaxBound, "The most events in one");
  command.duration("--shrink-budget", options->shrink_budget_ns,
                   "Shrink a failure for at most this long (default 5m)");
  command.option("--final-states", "FILE", options->final_states,
                 "Write each state in which the nodes came to rest, as a line of JSON");
  command.option("--history", "FILE", options->history,
                 "Write the operations of the failure, or else of the last run, for `check`");
  command.action([options] { return explore(*options); });
}

}  // namespace met
