#include "search/run.hpp"

#include <fmt/core.h>

#include <chrono>
#include <filesystem>

#include "cluster/traffic_log.hpp"
#include "cluster/warnings.hpp"
#include "model/inputs.hpp"
#include "report/console.hpp"
#include "report/failure_text.hpp"
#include "report/saved_failure.hpp"
#include "search/checkpoint.hpp"
#include "search/crew.hpp"
#include "search/identity.hpp"
#include "search/job.hpp"
#include "search/result_files.hpp"
#include "search/shard.hpp"
#include "support/errors.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto kProgressInterval = 100ms;
constexpr auto kCheckpointInterval = 1s;
// Further failures get one line each.
constexpr size_t kFailuresShownInFull = 3;

class Run {
 public:
  explicit Run(const RunOptions& options)
      : options_(options), warnings_([this](const std::string& line) { console_.warn(line); }) {}

  int execute() {
    try {
      prepare();
      supervise();
    } catch (const SpecificationFailed& failure) {
      console_.print(fmt::format("{}\n", trimmed(failure.what())));
      result_.failed = 1;
      result_.ending = Ending::kFailure;
      result_.error = failure.what();
      write_results();
      return kExitFailed;
    } catch (const std::exception& error) {
      // Or the result of an earlier run would stand there and look like this one's.
      result_.ending = Ending::kError;
      result_.error = error.what();
      write_results();
      throw;
    }
    write_results();
    console_.print(summary_of(result_));
    return result_.failed != 0 ? kExitFailed : kExitPassed;
  }

 private:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - start_).count();
  }

  [[nodiscard]] Value identity() const {
    return identity_of(system_, options_.overrides, inputs_, options_.cover == "transitions");
  }

  void write_results() {
    result_.warnings = warnings_.all();
    files_.write(result_);
  }

  void prepare() {
    if (!options_.out.empty()) make_folder(options_.out);
    result_.shard = parse_shard(options_.shard);
    files_.reserve(result_.shard);
    system_ = load_system(options_.system, options_.overrides);
    InputOptions input_options{options_.cover == "transitions", options_.model};
    input_options.model.tell = [&](const std::string& line) { console_.print(line + "\n"); };
    input_options.model.progress = [&](const std::string& line) { console_.show_progress(line); };
    inputs_ = open_inputs(options_.inputs, system_, input_options);
    result_.identity = identity();
    checkpoint_.emplace(result_, digest_of_programs(system_), options_.keep_going,
                        path_for(result_.shard, options_.checkpoint));
    if (options_.resume) resume();
    if (!options_.traffic.empty()) traffic_.emplace(options_.traffic);
  }

  void resume() {
    const auto earlier = checkpoint_->load();
    if (!earlier)
      return console_.print("This run has no checkpoint, so it starts from the beginning.\n");
    console_.print(fmt::format("Resuming after {}.\n", counted(earlier->traces, "trace")));
    earlier_ = result_ = *earlier;
    result_.identity = identity();
    result_.ending = Ending::kComplete;
    for (const std::string& warning : earlier->warnings) warnings_.sink()(warning);
    for (const KeptFailure& failure : earlier->failures) console_.print(one_line(failure));
  }

  [[nodiscard]] Method method() const {
    if (options_.stepwise || traffic_) return Method::kStepwise;
    if (!options_.every_trace) return Method::kShared;
    // Beside a restart for each trace, waiting for each step costs nothing.
    return system_.reset_requests.empty() ? Method::kStepwise : Method::kEveryTrace;
  }

  void supervise() {
    const int jobs =
        traffic_ ? 1 : (options_.jobs != 0 ? static_cast<int>(options_.jobs) : usable_cores());
    const JobSettings settings{
        .system = system_,
        .warn = warnings_.sink(),
        .method = method(),
        .max_sharing_bytes = (static_cast<size_t>(options_.memory_mb) << 20U) / jobs,
        .observer = traffic_ ? &*traffic_ : nullptr};
    Workload workload(inputs_, result_.shard, jobs, earlier_.traces);
    Ledger ledger(earlier_, options_.keep_going, options_.max_kept);
    defer_interrupts();
    {
      Crew crew(jobs, [&] { Job(settings, workload, ledger).run(); });
      try {
        watch(crew, workload, ledger);
      } catch (const std::exception&) {
        ledger.stop();
        throw;
      }
    }
    conclude(workload, ledger);
  }

  void watch(Crew& crew, const Workload& workload, Ledger& ledger) {
    const auto began = Clock::now();
    for (auto saved = began; !crew.wait_for(kProgressInterval);) {
      const auto now = Clock::now();
      if (is_interrupted() || (options_.budget_ns && (now - began).count() >= *options_.budget_ns))
        ledger.stop();
      take_stock(ledger);
      Progress progress{result_.traces, result_.failed, earlier_.traces, std::nullopt,
                        std::chrono::duration<double>(now - began).count()};
      if (const auto total = workload.expected_total()) {
        progress.fraction = std::min(1.0, static_cast<double>(result_.traces) / *total);
      }
      console_.show_progress(describe(progress));
      if (ledger.error() || now - saved < kCheckpointInterval) continue;
      save_checkpoint();
      saved = now;
    }
  }

  // A cache that is full or read-only must not stop the run itself.
  void save_checkpoint() {
    result_.warnings = warnings_.all();
    try {
      checkpoint_->save(result_);
    } catch (const InputError& error) {
      if (!options_.checkpoint.empty()) throw;
      if (!std::exchange(has_lost_checkpoint_, true)) console_.warn(error.what());
    }
  }

  void take_stock(Ledger& ledger) {
    const Tally tally = ledger.take_tally();
    std::string news;
    for (const FailingTrace& failing : tally.new_failures) news += keep(failing, ledger);
    result_.traces = tally.covered;
    result_.failed = tally.failed;
    result_.failing_digest = tally.failing_digest;
    result_.steps_executed = ledger.steps_executed;
    result_.audited = ledger.audited;
    result_.seconds = earlier_.seconds + seconds();
    if (news.empty()) return;
    // First, so that a failure that has been shown is never lost.
    if (!ledger.error()) save_checkpoint();
    console_.print(news);
  }

  void conclude(Workload& workload, Ledger& ledger) {
    if (traffic_) traffic_->commit();
    if (const auto error = ledger.error()) {
      checkpoint_->remove();
      std::rethrow_exception(error);
    }
    take_stock(ledger);
    result_.identity = identity();
    if (result_.failed != 0 && !options_.keep_going) {
      if (workload.total() != result_.traces) result_.ending = Ending::kFailure;
    } else if (workload.error()) {
      checkpoint_->remove();
      std::rethrow_exception(workload.error());
    } else if (workload.total() != result_.traces) {
      result_.ending = is_interrupted() ? Ending::kInterrupt : Ending::kBudget;
      if (result_.traces == 0 && !is_interrupted())
        throw InputError("no traces were covered within the --budget");
      return save_checkpoint();
    }
    checkpoint_->remove();
  }

  [[nodiscard]] std::string file_stem(const FailingTrace& failing) const {
    const std::string name = std::filesystem::path(inputs_[failing.input].name).filename();
    std::string stem = name == "standard input" ? "stdin" : name.substr(0, name.find('.', 1));
    if (inputs_.size() > 1) stem = fmt::format("{}-{}", failing.input + 1, stem);
    return fmt::format("{}-{}", stem, failing.index + 1);
  }

  // Confirms and saves a failure, and returns what to say of it.
  std::string keep(const FailingTrace& failing, Ledger& ledger) {
    const std::string& name = inputs_[failing.input].name;
    const std::string title =
        fmt::format("Trace {} of {}", with_commas(failing.index + 1), printable(name));
    Trace trace = failing.trace;
    if (trace.nodes == 0) trace.nodes = system_.node_count;
    Cluster cluster(system_, trace.nodes, {warnings_.sink()});
    const Failure failure = confirm(cluster, failing, title);
    ledger.steps_executed += cluster.steps_executed();
    const SavedFailure saved = save_failure(
        {system_, options_.overrides, options_.out, file_stem(failing)}, trace, failure);
    result_.failures.push_back({.input = static_cast<int>(failing.input) + 1,
                                .input_name = name,
                                .trace = failing.index + 1,
                                .verdict = std::string(name_of(failure.verdict)),
                                .node = failure.node,
                                .step = failure.step + 1,
                                .summary = failure.summary,
                                .file = saved.trace_path,
                                .key = failure_key(failing.trace, failure)});
    if (result_.failures.size() > kFailuresShownInFull) return one_line(result_.failures.back());
    return fmt::format("{} fails:\n{}{}\n", title,
                       show_failure(trace, failure, console_.has_colour()), how_to_replay(saved));
  }

  const RunOptions& options_;
  const Clock::time_point start_ = Clock::now();
  const ResultFiles files_{options_.json, options_.junit, options_.system};
  Console console_;
  Warnings warnings_;
  System system_;
  std::vector<Input> inputs_;
  std::optional<Checkpoint> checkpoint_;
  bool has_lost_checkpoint_ = false;
  std::optional<TrafficLog> traffic_;
  Result earlier_;
  Result result_;
};

}  // namespace

int run_traces(const RunOptions& options) { return Run(options).execute(); }

}  // namespace met
