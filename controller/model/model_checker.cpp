#include "model/model_checker.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <filesystem>

#include "model/tlc/counterexample.hpp"
#include "model/tlc/export_reader.hpp"
#include "model/tlc/harness.hpp"
#include "model/tlc/java.hpp"
#include "model/tlc/messages.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using Outcome = TlcMessages::Outcome;

int workers_for(const ModelOptions& options) {
  cpu_set_t cores;
  if (options.workers != 0) return static_cast<int>(options.workers);
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

Digest digest_of_file(const std::string& path) {
  RunningDigest digest;
  digest.add_file(path);
  return {.low = digest.value()};
}

}  // namespace

struct ModelChecker::Run {
  ExportReader exported;
  TlcMessages messages;
  int wait_status = 0;

  [[nodiscard]] Outcome outcome() const { return messages.outcome(wait_status); }

  [[nodiscard]] std::string progress(Export form) {
    const GraphBuilder& builder = exported.builder();
    if (form == Export::kNothing) return "TLC: " + counted(messages.distinct_states(), "state");
    return fmt::format("TLC: {}, {}", counted(builder.state_count(), "state"),
                       form == Export::kStates ? "looking for the shortest counterexample"
                                               : counted(builder.transition_count(), "transition"));
  }
};

ModelChecker::ModelChecker(InputFile& specification, ModelOptions options)
    : options_(std::move(options)),
      specification_(specification, options_),
      harness_(specification_, options_) {}

ModelResult ModelChecker::make_graph() const { return check(Export::kBrief); }

ModelResult ModelChecker::check_only() const {
  if (!harness_.checks_something()) {
    options_.warn(printable(specification_.path()) +
                  ": there is no invariant or property to check. List them in MetInvariants or "
                  "in a .cfg file");
  }
  return check(Export::kNothing);
}

void ModelChecker::pass_on(const std::vector<std::string>& tlc_warnings) const {
  for (const std::string& warning : tlc_warnings) {
    options_.warn(printable(specification_.place_named_in(warning), 1000) + ": " + warning);
  }
}

Digest ModelChecker::digest() const {
  const std::string harness =
      fmt::format("{}{}{}{}", harness_.module_text(Export::kBrief),
                  harness_.config_text(Export::kBrief), harness_.checks_deadlock(), MET_VERSION);
  return chained(chained(specification_.digest(), digest_bytes(harness)),
                 digest_of_file(specification_.tlc_jar()));
}

ModelResult ModelChecker::check(Export form) const {
  Run run = run_tlc(form, workers_for(options_));
  // The brief form compares each variable's values, which TLC refuses where their types differ.
  if (form == Export::kBrief &&
      (run.outcome() == Outcome::kEvaluationError ||
       (run.outcome() == Outcome::kPassed && run.exported.is_garbled()))) {
    run = run_tlc(Export::kPlain, workers_for(options_));
  }
  ModelResult result{.tlc_version = run.messages.version(),
                     .checked = harness_.checked(),
                     .states = run.messages.distinct_states(),
                     .tlc_warnings = warnings_of(run)};
  pass_on(result.tlc_warnings);
  if (run.outcome() == Outcome::kViolation) {
    result.counterexample = shortest_counterexample(run.messages.problem());
  } else if (run.outcome() != Outcome::kPassed) {
    fail(run);
  } else if (result.states == 0) {
    throw InputError(specification_.path() + ": no state satisfies the initial condition");
  } else if (form != Export::kNothing) {
    result.graph = graph_of(run);
  }
  return result;
}

ModelChecker::Run ModelChecker::run_tlc(Export form, int workers) const {
  const std::string& folder = specification_.scratch().path();
  write_file(fmt::format("{}/{}.tla", folder, kHarnessName), harness_.module_text(form));
  write_file(fmt::format("{}/{}.cfg", folder, kHarnessName), harness_.config_text(form));
  std::filesystem::remove_all(folder + "/states");

  Run run{.exported = ExportReader(specification_.path())};
  JavaJob job{.jar = specification_.tlc_jar(),
              .arguments = {"tlc2.TLC", "-tool", "-checkpoint", "0", "-workers",
                            std::to_string(workers), "-userFile", kSideOutputPath}};
  // This switches the check off. A trace ends where nothing more can happen.
  if (!harness_.checks_deadlock()) job.arguments.emplace_back("-deadlock");
  job.arguments.emplace_back(kHarnessName);
  job.output = [&](std::string_view line) { run.messages.read_line(line); };
  job.side_output = [&](std::string_view line) {
    if (run.exported.read_line(line) || form == Export::kStates || !options_.tell) return;
    options_.tell(printable(line, line.size()));
  };
  job.tick = [&] {
    if (options_.progress) options_.progress(run.progress(form));
  };
  job.deadline = options_.deadline;
  run.wait_status = run_java(job, specification_.scratch());
  return run;
}

std::vector<std::string> ModelChecker::warnings_of(const Run& run) const {
  std::vector<std::string> warnings;
  for (const std::string& text : run.messages.warnings(harness_.has_constraints())) {
    warnings.push_back("TLC warns: " + text);
  }
  for (const std::string& module : specification_.overrides().modules()) {
    if (run.outcome() != Outcome::kPassed || run.messages.has_loaded_override(module)) continue;
    warnings.push_back(module +
                       ".class overrides no operator. Its methods must be public and "
                       "static, and have the operators' names and numbers of arguments");
  }
  return warnings;
}

void ModelChecker::fail(const Run& run) const {
  const std::string problem = run.messages.problem();
  if (run.outcome() == Outcome::kStopped) {
    throw ControlError(fmt::format("TLC stopped before it had checked {}: Java {}{}{}",
                                   specification_.path(), describe_wait_status(run.wait_status),
                                   problem.empty() ? "" : "\n", problem));
  }
  throw InputError(
      fmt::format("{}: TLC {} the specification.\n{}", specification_.place_named_in(problem),
                  run.outcome() == Outcome::kRejected ? "rejects" : "cannot evaluate", problem));
}

// Several workers may overtake each other, so only one alone is sure to find the shortest.
Counterexample ModelChecker::shortest_counterexample(const std::string& violation) const {
  Run run = run_tlc(Export::kStates, 1);
  if (run.outcome() == Outcome::kPassed) {
    throw ControlError("TLC found a violation once, but not a second time: " + violation);
  }
  if (run.outcome() != Outcome::kViolation) fail(run);
  return counterexample_of(run.messages, run.exported, harness_.variables(), specification_.path());
}

// TLC tells states apart by 64 bits and we by 128, so each count checks the other.
Graph ModelChecker::graph_of(Run& run) const {
  GraphBuilder& builder = run.exported.builder();
  if (builder.state_count() != run.messages.distinct_states() || !builder.has_initial() ||
      builder.count_without_expectation() != 0) {
    throw ControlError(fmt::format(
        "TLC counted {} but printed {}, and {} of them only in part. Two may have had one "
        "fingerprint: try again. Or a variable holds a string that is not ASCII, which TLC "
        "garbles when it moves states to disk",
        counted(run.messages.distinct_states(), "state"), with_commas(builder.state_count()),
        with_commas(builder.count_without_expectation())));
  }
  return builder.finish(run.exported.nodes(), harness_.is_quiet_at_ends());
}

}  // namespace met
