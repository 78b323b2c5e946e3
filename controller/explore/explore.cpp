#include "explore/explore.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "campaign/campaign.hpp"
#include "campaign/identity.hpp"
#include "campaign/worker_pool.hpp"
#include "explore/exhaustive.hpp"
#include "explore/simulation/crash_points.hpp"
#include "explore/varied_faults.hpp"
#include "report/saved_failure.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using namespace std::chrono_literals;
using std::chrono::nanoseconds;

constexpr nanoseconds kDefaultBudget = 30s;
constexpr nanoseconds kDefaultShrinkBudget = 5min;
// A round has at least about this many times the schedules of the one before.
constexpr int kRoundGrowth = 10;

// With the checks of its last step alone, if it fails in the same way without the others.
Trace without_passed_checks(Cluster& cluster, const FailingSchedule& failing) {
  Trace bare = failing.trace;
  bool has_changed = false;
  for (size_t i = 0; i < failing.failure.step; ++i) {
    has_changed |= std::exchange(bare.steps[i].expected, nullptr) != nullptr;
  }
  if (!has_changed || failing.failure.verdict == Verdict::kHang) return failing.trace;
  cluster.restart();
  const auto again = Executor(cluster).replay(bare);
  const bool is_same =
      again && again->step == failing.failure.step && again->summary == failing.failure.summary;
  return is_same ? bare : failing.trace;
}

class Exploration {
 public:
  explicit Exploration(const ExploreOptions& options)
      : options_(options),
        campaign_(options, "explore",
                  {{"--final-states", options.final_states}, {"--history", options.history}}, {}) {}

  int execute() {
    return campaign_.run([&] {
      prepare();
      do {
        search();
      } while (must_search_again());
      finish();
    });
  }

 private:
  [[nodiscard]] nanoseconds elapsed() const { return campaign_.elapsed(); }

  void prepare() {
    for (const std::string& path : {options_.final_states, options_.history}) {
      if (!path.empty()) const AtomicFile trial(campaign_.own(path));
    }
    if (strategy_.empty()) strategy_ = system_.workload ? "simulate" : "both";
    if (strategy_ == "exhaustive" && options_.samples != 0) {
      throw InputError("--samples counts random schedules, and --strategy exhaustive takes none");
    }
    scope_ = read_scope(system_, options_.scope);
    if (!options_.history.empty() && !scope_.when_quiet.history) {
      throw InputError(
          R"(--history writes operations, which need a "workload" and --strategy simulate)");
    }
    result_.coverage = {.nodes = scope_.nodes,
                        .bounds = scope_.bounds,
                        .has_varied_faults = !scope_.simulation && has_varied_faults(),
                        .is_simulation = scope_.simulation.has_value()};
    result_.identity = identity_of(system_, options_.overrides, {}, false);
    result_.programs = digest_of_programs(system_);
    result_.identity.set("bounds", to_json(to_value(*result_.coverage)));
    result_.identity.set("strategy", fmt::format("{} {} {} {}", strategy_, options_.seed,
                                                 options_.samples, options_.scope.fault_kinds));
    const bool ends_by_itself = strategy_ == "exhaustive" || strategy_ == "crash-points" ||
                                (strategy_ != "both" && options_.samples != 0);
    budget_ = options_.budget_ns ? nanoseconds(*options_.budget_ns)
                                 : (ends_by_itself ? nanoseconds::max() : kDefaultBudget);
    for (const std::string& warning : scope_.warnings) campaign_.warnings.sink()(warning);
    warn_of_idle_flags();
    warn_of_reliable_links();
    if (!has_checks(scope_)) {
      campaign_.warnings.sink()(
          "nothing is checked, so only a crash or a hang can fail a schedule");
    }
  }

  [[nodiscard]] bool has_varied_faults() const {
    return scope_.bounds.faults != 0 && std::ranges::any_of(scope_.faults, has_many_forms);
  }

  void warn_of_idle_flags() {
    const Warn warn = campaign_.warnings.sink();
    if (strategy_ == "exhaustive" && options_.seed != ExploreOptions().seed) {
      warn(
          R"(--seed picks random schedules, and --strategy exhaustive takes none. The nodes have the system file's "seed")");
    }
    if (!options_.final_states.empty() && scope_.inspected.empty()) {
      warn(R"(--final-states has no states to write, as the system file has no "inspect")");
    }
  }

  void warn_of_reliable_links() {
    if (scope_.bounds.faults == 0 || (!scope_.drops && !scope_.duplicates) ||
        std::ranges::any_of(system_.links, &LinkRule::lossy)) {
      return;
    }
    campaign_.warnings.sink()(R"(only datagrams are dropped or duplicated, as TCP does neither. )"
                              R"("lossy": true in "peers" allows it all the same)");
  }

  // Counts the rounds in `covered`.
  void cover_rounds(Explorer& explorer, Shard job, int& covered) {
    const bool leaves_time = strategy_ == "both";
    const nanoseconds limit = leaves_time ? budget_ / 2 : budget_;
    Exhaustive exhaustive(explorer,
                          {.shard = result_.shard,
                           .job = job,
                           .shares = !options_.every_trace,
                           .max_bytes = campaign_.bytes_for_each(job.count),
                           .goes_on = [&] { return !results_->is_stopped && elapsed() < limit; }});
    while (covered < scope_.bounds.rounds()) {
      const nanoseconds began = elapsed();
      if (!exhaustive.cover(covered + 1)) break;
      ++covered;
      // The first round's time is mostly that of starting the nodes.
      const nanoseconds took = covered > 1 ? elapsed() - began : 0s;
      if (leaves_time && took > (limit - elapsed()) / kRoundGrowth) break;
    }
    steps_ += exhaustive.batched_steps();
  }

  void sample(Explorer& explorer) {
    std::optional<CrashPoints> points;
    if (strategy_ == "crash-points")
      results_->crash_points = points.emplace(explorer, mixed(options_.seed)).size();
    while (!results_->is_stopped && elapsed() < budget_) {
      const uint64_t index = (next_sample_++ * result_.shard.count) + result_.shard.index - 1;
      if (options_.samples != 0 && std::cmp_greater_equal(index, options_.samples)) return;
      if (points) {
        if (index >= points->size()) return;
        points->take(index);
        ++results_->crash_points_taken;
        continue;
      }
      const uint64_t seed = mixed(mixed(options_.seed) + index);
      if (!scope_.simulation) {
        explorer.sample(seed);
        continue;
      }
      explorer.simulate(seed, [&] { return !results_->is_stopped && elapsed() < budget_; });
    }
  }

  void work(Shard job) {
    try {
      const auto shrink_budget =
          nanoseconds(options_.shrink_budget_ns.value_or(kDefaultShrinkBudget.count()));
      Explorer explorer(system_, scope_, *results_, campaign_.warnings.sink(),
                        {shrink_budget, options_.keep_going ? 1 : job.count});
      int& rounds = rounds_by_job_[job.index - 1];
      try {
        try {
          if (strategy_ == "both" || strategy_ == "exhaustive") cover_rounds(explorer, job, rounds);
        } catch (const TooManyRequests&) {
          if (strategy_ == "exhaustive") throw;
        }
        const bool is_covered = rounds == scope_.bounds.rounds() && !has_varied_faults();
        if (strategy_ != "exhaustive" && !is_covered) sample(explorer);
      } catch (const Interrupted&) {
        results_->is_stopped = true;
      }
      steps_ += explorer.cluster.steps_executed();
      results_->add_counts(explorer.executor.take_counts());
    } catch (const std::exception&) {
      results_->abort(std::current_exception());
    }
  }

  void search() {
    results_.emplace(options_.keep_going, !options_.final_states.empty(),
                     !options_.history.empty());
    next_sample_ = 0;
    const int jobs = campaign_.jobs();
    rounds_by_job_.assign(jobs, 0);
    std::atomic<int> started = 0;
    defer_interrupts();
    WorkerPool workers(jobs, [&] { work({++started, jobs}); });
    while (!workers.wait_for(kProgressInterval)) {
      if (is_interrupted()) results_->is_stopped = true;
      const double seconds = std::chrono::duration<double>(elapsed()).count();
      Progress progress{.covered = results_->exhaustive + results_->sampled,
                        .failed = results_->failed,
                        .seconds = seconds};
      if (budget_ != nanoseconds::max()) {
        progress.fraction = std::min(1.0, seconds / std::chrono::duration<double>(budget_).count());
      }
      const bool is_shrinking = results_->is_stopped && progress.failed != 0;
      std::string line = describe(progress);
      if (scope_.simulation) {
        line = fmt::format("{} and {} in {}", counted(results_->operations, "operation"),
                           counted(results_->faults, "fault"), line);
      }
      campaign_.console.show_progress(is_shrinking ? "Found a failure; shrinking it" : line);
    }
  }

  std::string where_saved(const std::string& name, const Trace& trace) {
    try {
      const SaveOptions options{system_, options_.overrides, options_.out,
                                campaign_.stem_for(name)};
      return "is saved as " + printable(save_trace(options, trace).trace_path, SIZE_MAX);
    } catch (const InputError& error) {
      return fmt::format("could not be saved: {}", error.what());
    }
  }

  bool must_search_again() {
    try {
      if (const auto error = results_->error()) std::rethrow_exception(error);
    } catch (const ConvergesLater& later) {
      campaign_.warnings.sink()(fmt::format(
          "nodes differed, and became the same by their timers within {} more. So they are "
          "compared "
          R"(only once they have had {} to recover. "recover_within" in "explore" says so from the )"
          R"(start, and "agree": true in "checks" holds them to agreeing at once. The schedule {})",
          format_duration(later.after_ns), format_duration(scope_.recover_within_ns),
          where_saved("converged-later", *later.trace)));
      scope_ = with_time_to_recover(scope_);
      // The first search has covered nothing that counts.
      if (budget_ != nanoseconds::max()) budget_ += elapsed();
      return true;
    } catch (const std::exception&) {
      return false;
    }
    return false;
  }

  [[nodiscard]] Ending ending() const {
    if (is_interrupted()) return Ending::kInterrupt;
    if (results_->is_stopped) return Ending::kFailure;
    const Coverage& coverage = *result_.coverage;
    const Shard& shard = result_.shard;
    const bool is_whole =
        coverage.crash_points != 0
            ? (coverage.crash_points_taken * shard.count) + shard.index > coverage.crash_points
            : coverage.full_rounds == scope_.bounds.rounds() &&
                  (strategy_ == "exhaustive" || !has_varied_faults());
    return is_whole ? Ending::kComplete : Ending::kBudget;
  }

  void finish() {
    if (const auto error = results_->error()) std::rethrow_exception(error);
    result_.checked = results_->counts();
    Coverage& coverage = *result_.coverage;
    coverage.full_rounds = std::ranges::min(rounds_by_job_);
    coverage.exhaustive = results_->exhaustive;
    coverage.sampled = results_->sampled;
    coverage.was_cut_short = results_->was_cut_short;
    coverage.crash_points = results_->crash_points;
    coverage.crash_points_taken = results_->crash_points_taken;
    if (const auto found = results_->first_failure_time(); found && scope_.simulation) {
      coverage.found_after_ms = (elapsed() - (std::chrono::steady_clock::now() - *found)) / 1ms;
    }
    result_.traces = coverage.exhaustive + coverage.sampled;
    result_.failed = results_->failed;
    result_.audited = results_->audited;
    result_.steps_executed = steps_;
    result_.ending = ending();
    if (result_.traces == 0 && result_.shard.count == 1 && !is_interrupted()) {
      throw InputError("no schedule was covered within the --budget");
    }
    if (results_->unserved * 4 > coverage.sampled && scope_.bounds.requests != 0) {
      campaign_.warnings.sink()(fmt::format(
          "in {} of {}, no change succeeded before the ending, so no fault was injected. The "
          "system "
          R"(may need a longer "duration" or a lower "latency" in "explore", or a longer "timeout" in "workload")",
          with_commas(results_->unserved), counted(coverage.sampled, "run")));
    }
    const std::vector<FailureGroup> groups = results_->groups();
    const size_t kept = std::min<size_t>(groups.size(), options_.max_kept);
    for (size_t i = 0; i < kept; ++i) campaign_.console.print(keep(groups[i]));
    if (!options_.history.empty()) write_history(groups);
    if (kept < groups.size()) {
      campaign_.console.print(
          fmt::format("--max-kept leaves out {}.\n", counted(groups.size() - kept, "more group")));
    }
    if (!options_.final_states.empty()) {
      write_file(campaign_.own(options_.final_states), results_->final_states());
    }
  }

  void write_history(const std::vector<FailureGroup>& groups) {
    if (groups.empty()) return write_file(campaign_.own(options_.history), results_->history());
    Cluster cluster(system_, scope_.nodes);
    Executor executor(cluster);
    cluster.restart();
    executor.replay(groups[0].shortest.trace);
    write_file(campaign_.own(options_.history), executor.operations().to_json_lines());
  }

  // Confirms and saves the group's shortest failure, and returns what to say of it.
  std::string keep(const FailureGroup& group) {
    const FailingSchedule& failing = group.shortest;
    const size_t number = result_.failures.size() + 1;
    Cluster cluster(system_, scope_.nodes, {campaign_.warnings.sink()});
    const Trace trace = without_passed_checks(cluster, failing);
    const Failure failure = confirm(
        cluster, {.trace = trace, .failure = failing.failure, .was_fresh = failing.was_fresh},
        "A schedule");
    result_.steps_executed += cluster.steps_executed();
    const std::string stem = campaign_.stem_for(std::to_string(number));
    const std::string heading = fmt::format(
        "{}, {} {}",
        group.count == 1 ? "A schedule fails"
                         : counted(group.count, "schedule") + " fail alike. The shortest",
        failing.is_minimal ? "shrunk to" : "whose shrinking was stopped at",
        counted(trace.steps.size(), "event"));
    return campaign_.keep({.input_name = "the exploration",
                           .trace = number,
                           .key = to_hex(hash_bytes(symptom_of(failure)))},
                          stem, heading, trace, failure);
  }

  const ExploreOptions& options_;
  Campaign campaign_;
  const System& system_ = campaign_.system;
  Result& result_ = campaign_.result;
  Scope scope_;
  nanoseconds budget_{};
  std::string strategy_ = options_.scope.strategy;
  std::optional<SearchResults> results_;
  std::vector<int> rounds_by_job_;
  std::atomic<uint64_t> next_sample_ = 0;
  std::atomic<uint64_t> steps_ = 0;
};

}  // namespace

int explore(const ExploreOptions& options) { return Exploration(options).execute(); }

}  // namespace met
