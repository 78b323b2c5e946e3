#include <memory>

#include "campaign_flags.hpp"
#include "replay/run.hpp"

namespace met {

void define_run(Command command) {
  auto options = std::make_shared<RunOptions>();
  define_campaign_flags(command, *options);
  command.repeated("TRACES", "FILE", options->inputs,
                   "Traces, scripts, graphs, specifications or folders; - is standard input");
  command.choice("--cover", options->cover, {"traces", "transitions"},
                 "Take every path of a graph (default), or few that use every transition");
  command.flag("--stepwise", options->stepwise, "As --every-trace, and queue no step ahead");
  command.duration("--budget", options->budget_ns, "Stop after this long, with a partial result");
  command.flag("--resume", options->resume, "Go on from where the same run stopped");
  command.option("--checkpoint", "FILE", options->checkpoint,
                 "Where to keep progress for --resume (default: the user's cache)");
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
