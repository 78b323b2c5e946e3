#include "campaign/campaign.hpp"

#include <fmt/format.h>
#include "campaign/shard.hpp"
#include "campaign/worker_pool.hpp"
#include "check/error_with_trace.hpp"
#include "report/failure_text.hpp"
#include "report/saved_failure.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Further failures get one line each.
constexpr size_t kFailuresShownInFull = 3;

}  // namespace

Campaign::Campaign(const CampaignOptions& options, std::string command, Outputs outputs,
                   std::vector<std::string> inputs)
    : warnings([this](const std::string& line) { console.warn(line); }),
      result{.command = std::move(command)},
      options_(options) {
  inputs.push_back(options.system);
  outputs.insert(outputs.begin(), {{"--json", options.json}, {"--junit", options.junit}});
  // Before the shard is known too, as an error in that is written to the files as they are named.
  require_apart(outputs, inputs);
  files_ = {options.json, options.junit, options.system};
  try {
    result.shard = parse_shard(options.shard);
  } catch (const InputError& error) {
    files_.write_error(result, error);
    throw;
  }
  for (auto& output : outputs) output.second = own(output.second);
  require_apart(outputs, inputs);
  files_ = {own(options.json), own(options.junit), options.system};
}

int Campaign::run(const std::function<void()>& work) {
  try {
    if (!options_.out.empty()) make_folder(options_.out);
    files_.reserve(result);
    system = load_system(options_.system, options_.overrides);
    system.forced_start_time = options_.start_time;
    options_.check_sections(system);
    for (const std::string& warning : system.warnings) warnings.sink()(warning);
    saving_trace(work);
    result_so_far();
    for (const std::string& warning : conclude(result, options_.strict)) console.warn(warning);
    files_.write(result);
  } catch (const std::exception& error) {
    files_.write_error(result_so_far(), error);
    throw;
  }
  // A specification that failed has said so itself.
  if (result.error.empty()) console.print(summary_of(result));
  return exit_status_of(result);
}

std::string Campaign::keep(KeptFailure entry, const std::string& stem, const std::string& heading,
                           const Trace& trace, const Failure& failure) {
  entry.verdict = name_of(failure.verdict);
  entry.node = failure.node;
  entry.step = failure.step + 1;
  entry.summary = failure.summary;
  std::string replay;
  try {
    const SavedFailure saved =
        save_failure({system, options_.overrides, options_.out, stem}, trace, failure);
    entry.file = saved.trace_path;
    replay = how_to_replay(saved);
  } catch (const InputError& error) {
    // A full disk must not hide what was found.
    warnings.sink()(std::string("a failure was not saved: ") + error.what());
  }
  result.failures.push_back(std::move(entry));
  if (result.failures.size() > kFailuresShownInFull) return one_line(result.failures.back());
  return heading + ":\n" + show_failure(trace, failure, console.has_colour()) + replay + "\n";
}

void Campaign::saving_trace(const std::function<void()>& work) {
  try {
    work();
  } catch (const ErrorWithTrace& error) {
    if (error.trace() == nullptr) throw;
    std::string text = error.what();
    try {
      const SaveOptions options{system, options_.overrides, options_.out, stem_for(error.name())};
      text += "\nThe trace is saved. " + how_to_replay(save_trace(options, *error.trace()));
    } catch (const InputError& unsaved) {
      text += fmt::format("\nThe trace could not be saved: {}", unsaved.what());
    }
    throw ControlError(std::string(trimmed(text)));
  }
}

std::string Campaign::stem_for(const std::string& name) const {
  return result.shard.count > 1 ? fmt::format("{}-{}-{}", result.command, result.shard.index, name)
                                : fmt::format("{}-{}", result.command, name);
}

std::string Campaign::own(const std::string& path) const { return path_for(result.shard, path); }

int Campaign::jobs() const {
  return options_.jobs != 0 ? static_cast<int>(options_.jobs) : usable_cores();
}

size_t Campaign::bytes_for_each(int jobs) const {
  return (static_cast<size_t>(options_.memory_mb) << 20U) / jobs;
}

std::chrono::nanoseconds Campaign::elapsed() const {
  return std::chrono::steady_clock::now() - start_;
}

const Result& Campaign::result_so_far() {
  result.warnings = warnings.all();
  result.seconds = earlier_seconds + std::chrono::duration<double>(elapsed()).count();
  return result;
}

}  // namespace met
