#include "model/model_run.hpp"

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <filesystem>

#include "model/model_checker.hpp"
#include "model/vacuity.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

// After an error or a kill, an earlier run's result must not be taken for this one's.
void remove_earlier(const std::string& path) {
  std::error_code missing;
  // A link is written through, so it stays, and leads to nothing that can be read.
  if (fs::is_symlink(path, missing)) return write_file(path, "");
  fs::remove(path, missing);
}

// Before TLC has spent its time.
void prepare_outputs(const ModelRunOptions& options) {
  if (options.graph.empty() != options.check_only) {
    throw InputError("give either -o GRAPH, to say where the graph goes, or --check-only");
  }
  require_apart({{"-o", options.graph}, {"--json", options.json}},
                {options.specification, options.model.config, options.model.tlc_jar});
  for (const std::string& path : {options.graph, options.json}) {
    if (path.empty()) continue;
    if (path.ends_with(".tla") || path.ends_with(".cfg")) {
      throw InputError(path + ": a result is not written over a specification's files");
    }
    const AtomicFile trial(path);
  }
  if (!options.json.empty() && is_replaceable(options.json)) remove_earlier(options.json);
  if (!options.out.empty()) make_folder(options.out);
}

// A graph may have cost hours, so an earlier one stays. Empty if there is none.
std::string note_of_earlier_graph(const ModelRunOptions& options) {
  std::error_code ignored;
  if (!fs::is_regular_file(options.graph, ignored) || !is_replaceable(options.graph)) return "";
  return fmt::format("\n{} is from an earlier run, and was left as it was.", options.graph);
}

std::string save_counterexample(const Counterexample& counterexample,
                                const ModelRunOptions& options) {
  const bool is_beside_graph =
      !options.graph.empty() && is_replaceable(options.graph) && options.out.empty();
  fs::path path = is_beside_graph ? options.graph : options.specification;
  if (!is_beside_graph) {
    path = (options.out.empty() ? cache_folder("counterexamples") : options.out) / path.filename();
  }
  path.replace_extension(".trace.json");
  Value document = trace_to_document(counterexample.trace);
  document.set("description", counterexample.violation);
  write_file(path, to_pretty_json(document));
  return path;
}

std::string report_counterexample(const Counterexample& counterexample,
                                  const ModelRunOptions& options, Value& document) {
  document.set("failed", 1);
  document.set("violation", counterexample.violation);
  const std::string text = fmt::format("{}\nFAILED: {}{}\n", describe(counterexample),
                                       options.specification, note_of_earlier_graph(options));
  if (counterexample.trace.steps.empty()) {
    return text + "This TLC does not say which steps led there.\n";
  }
  const std::string path = save_counterexample(counterexample, options);
  document.set("counterexample", path);
  return fmt::format("{}To see whether your system does the same:\n  {} run SYSTEM {}\n", text,
                     shell_quoted(program_invocation_name), shell_quoted(path));
}

std::string report_graph(const Graph& graph, const ModelRunOptions& options, Value& document) {
  require_something_to_check(graph, options.specification, options.model);
  write_graph(graph, options.graph);
  const auto paths = count_paths(graph);
  document.set("states", graph.states.size());
  document.set("transitions", graph.transitions.size());
  document.set("traces", paths ? Value(paths->front()) : Value());
  std::string traces = paths ? counted(paths->front(), "trace") : "over 2^64 traces";
  if (!paths && has_cycle(graph)) traces = "endless traces, as it has a cycle";
  return fmt::format("{}: {}, {}, {}{}\n", options.graph, counted(graph.states.size(), "state"),
                     counted(graph.transitions.size(), "transition"), traces,
                     paths ? "" : ". Run it with --cover transitions");
}

ModelReport check_and_report(ModelRunOptions options) {
  Warnings warnings(options.model.warn);
  options.model.warn = warnings.sink();
  const auto start = std::chrono::steady_clock::now();
  InputFile file(options.specification);
  const ModelChecker checker(file, options.model);
  const ModelResult result = options.check_only ? checker.check_only() : checker.make_graph();

  Value document =
      Value::Object{{"format", "met-model-result"},
                    {"version", 1},
                    {"states", result.states},
                    {"transitions", 0},
                    {"traces", 0},
                    {"failed", 0},
                    {"steps_executed", 0},
                    {"checked", Value::Array(result.checked.begin(), result.checked.end())},
                    {"tlc", result.tlc_version}};
  ModelReport report{.status = result.counterexample ? kExitFailed : kExitPassed};
  if (result.counterexample) {
    report.text = report_counterexample(*result.counterexample, options, document);
  } else {
    report.text =
        fmt::format("TLC {} checked {} in {}.\n", result.tlc_version,
                    result.checked.empty() ? "no invariant" : joined(result.checked, ", "),
                    counted(result.states, "state"));
    if (result.graph) report.text += report_graph(*result.graph, options, document);
  }
  const std::vector<std::string> warned = warnings.all();
  document.set("warnings", Value::Array(warned.begin(), warned.end()));
  if (options.strict && !warned.empty() && report.status == kExitPassed) {
    report.status = kExitNoControl;
    report.text += fmt::format("No pass under --strict: {}.\n", counted(warned.size(), "warning"));
  }
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  document.set("seconds", std::round(taken.count() * 1000) / 1000);
  if (!options.json.empty()) write_file(options.json, to_pretty_json(document));
  return report;
}

}  // namespace

ModelReport run_model(const ModelRunOptions& options) {
  prepare_outputs(options);
  const std::string earlier = note_of_earlier_graph(options);
  try {
    return check_and_report(options);
  } catch (const InputError& error) {
    throw InputError(error.what() + earlier);
  } catch (const ControlError& error) {
    throw ControlError(error.what() + earlier);
  }
}

}  // namespace met
