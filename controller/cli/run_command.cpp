#include <memory>

#include "command.hpp"
#include "search/run.hpp"

namespace met {

void define_run(Command command) {
  auto options = std::make_shared<RunOptions>();
  command.required("SYSTEM", "FILE", options->system, "The system file");
  command.repeated("TRACES", "FILE", options->inputs,
                   "Traces, scripts, graphs, specifications or folders; - is standard input");
  command.repeated("--set", "NAME=VALUE", options->overrides, "Set a variable of the system file");
  command.choice("--cover", options->cover, {"traces", "transitions"},
                 "Take every path of a graph (default), or few that use every transition");
  command.flag("--every-trace", options->every_trace, "Execute every step of every trace");
  command.flag("--stepwise", options->stepwise, "As --every-trace, and queue no step ahead");
  command.flag("--keep-going", options->keep_going, "Go on after a failure");
  command.number("--max-kept", options->max_kept, 1, 1'000'000,
                 "How many failures to confirm, show and save (default 20)");
  command.number("-j,--jobs", options->jobs, 1, 4096,
                 "Clusters at once (default: the usable cores)");
  command.number("--memory", options->memory_mb, 1, 1'000'000,
                 "Megabytes for shared histories, over all jobs (default 1024)");
  command.option("--shard", "I/N|auto", options->shard, "Run one part, for `merge` to join");
  command.duration("--budget", options->budget_ns, "Stop after this long, with a partial result");
  command.flag("--resume", options->resume, "Go on from where the same run stopped");
  command.option("--checkpoint", "FILE", options->checkpoint,
                 "Where to keep progress for --resume (default: the user's cache)");
  command.option("--json", "FILE", options->json, "Write the result as JSON");
  command.option("--junit", "FILE", options->junit, "Write the result as JUnit XML");
  command.option("--out", "DIR", options->out, "Save failing traces and their reports here");
  command.option("--traffic", "FILE", options->traffic,
                 "Write all traffic to this file; implies --stepwise on one job");
  command.repeated("-c,--constant", "NAME=VALUE", options->model.constants,
                   "Set a constant of a specification");
  command.option("--config", "FILE", options->model.config,
                 "TLC's configuration for a specification");
  command.option("--tlc", "JAR", options->model.tlc_jar, "TLC's tla2tools.jar");
  command.action([options] { return run_traces(*options); });
}

}  // namespace met
