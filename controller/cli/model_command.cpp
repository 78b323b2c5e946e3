#include <memory>

#include "command.hpp"
#include "model/model_run.hpp"
#include "report/console.hpp"

namespace met {

void define_model(Command command) {
  auto options = std::make_shared<ModelRunOptions>();
  command.required("SPEC", "FILE", options->specification, "The TLA+ specification");
  command.repeated("-c,--constant", "NAME=VALUE", options->model.constants, "Set a constant");
  command.option("-o,--output", "GRAPH", options->graph, "Write the graph to this file");
  command.flag("--check-only", options->check_only, "Check the specification, and make no graph");
  command.option("--config", "FILE", options->model.config,
                 "TLC's configuration (default: the .cfg beside the specification, if any)");
  command.option("--tlc", "JAR", options->model.tlc_jar,
                 "TLC's tla2tools.jar (default: $TLA2TOOLS_JAR, or the one beside this program)");
  command.number("-j,--jobs", options->model.workers, 1, 4096,
                 "TLC's workers (default: the usable cores)");
  command.option("--json", "FILE", options->json, "Write the result as JSON");
  command.option("--out", "DIR", options->out,
                 "Save a counterexample here (default: beside the graph)");
  command.flag("--strict", options->strict, "End with status 3 if there is any warning");
  command.action([options] {
    Console console;
    options->model.tell = [&](const std::string& line) { console.print(line + "\n"); };
    options->model.warn = [&](const std::string& warning) { console.warn(warning); };
    options->model.progress = [&](const std::string& line) { console.show_progress(line); };
    const ModelReport report = run_model(*options);
    console.print(report.text);
    return report.status;
  });
}

}  // namespace met
