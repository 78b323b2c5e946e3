#include "replay/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <filesystem>

#include "campaign/campaign.hpp"
#include "campaign/checkpoint.hpp"
#include "campaign/identity.hpp"
#include "campaign/job.hpp"
#include "campaign/worker_pool.hpp"
#include "cluster/traffic_log.hpp"
#include "model/inputs.hpp"
#include "report/saved_failure.hpp"
#include "support/errors.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto kCheckpointInterval = 1s;

class Run {
 public:
  explicit Run(const RunOptions& options)
      : options_(options),
        campaign_(options, "run",
                  {{"--checkpoint", options.checkpoint}, {"--traffic", options.traffic}},
                  options.inputs) {}

  int execute() {
    const int status = campaign_.run([&] {
      try {
        prepare();
      } catch (const SpecificationFailed& failure) {
        campaign_.console.print(fmt::format("{}\n", trimmed(failure.what())));
        result_.failed = 1;
        result_.ending = Ending::kFailure;
        result_.error = failure.what();
        return;
      }
      supervise();
    });
    // Only now, or a result that cannot be written would cost the whole run.
    const bool is_over = result_.ending == Ending::kComplete || result_.ending == Ending::kFailure;
    if (checkpoint_ && is_over) checkpoint_->remove();
    return status;
  }

 private:
  [[nodiscard]] Value identity() const {
    return identity_of(system_, options_.overrides, inputs_, options_.cover == "transitions");
  }

  void prepare() {
    Console& console = campaign_.console;
    InputOptions input_options{options_.cover == "transitions", options_.model};
    input_options.model.tell = [&](const std::string& line) { console.print(line + "\n"); };
    input_options.out_folder = options_.out;
    input_options.model.warn = campaign_.warnings.sink();
    if (options_.budget_ns)
      deadline_ = Clock::now() + std::chrono::nanoseconds(*options_.budget_ns);
    input_options.model.deadline = deadline_;
    input_options.model.progress = [&](const std::string& line) { console.show_progress(line); };
    inputs_ = open_inputs(options_.inputs, system_, input_options);
    reads_pipe_ = std::ranges::any_of(inputs_, &Input::is_pipe);
    result_.identity = identity();
    result_.programs = digest_of_programs(system_);
    checkpoint_.emplace(result_, options_.keep_going, campaign_.own(options_.checkpoint));
    if (options_.resume) resume();
    if (!options_.traffic.empty()) traffic_.emplace(campaign_.own(options_.traffic));
  }

  void resume() {
    Console& console = campaign_.console;
    const auto earlier = checkpoint_->load();
    if (!earlier) {
      return console.print("This run has no checkpoint, so it starts from the beginning.\n");
    }
    console.print(fmt::format("Resuming after {}.\n", counted(earlier->traces, "trace")));
    earlier_ = result_ = *earlier;
    result_.identity = identity();
    result_.ending = Ending::kComplete;
    campaign_.earlier_seconds = earlier->seconds;
    for (const std::string& warning : earlier->warnings) campaign_.warnings.sink()(warning);
    for (const KeptFailure& failure : earlier->failures) console.print(one_line(failure));
  }

  [[nodiscard]] Method method() const {
    if (options_.stepwise || traffic_) return Method::kStepwise;
    if (!options_.every_trace) return Method::kShared;
    // Beside a restart for each trace, waiting for each step costs nothing.
    return system_.reset_requests.empty() ? Method::kStepwise : Method::kEveryTrace;
  }

  void supervise() {
    const int jobs = traffic_ ? 1 : campaign_.jobs();
    const JobSettings settings{.system = system_,
                               .warn = campaign_.warnings.sink(),
                               .method = method(),
                               .max_sharing_bytes = campaign_.bytes_for_each(jobs),
                               .observer = traffic_ ? &*traffic_ : nullptr};
    ChunkSource chunks(inputs_, result_.shard, jobs, earlier_.traces);
    VerdictCollector verdicts(earlier_, options_.keep_going, options_.max_kept);
    defer_interrupts();
    {
      WorkerPool workers(jobs, [&] { Job(settings, chunks, verdicts).run(); });
      try {
        watch(workers, chunks, verdicts);
      } catch (const PassesAreInDoubt&) {
        verdicts.stop();
        checkpoint_->remove();
        throw;
      } catch (const std::exception&) {
        verdicts.stop();
        throw;
      }
    }
    finish(chunks, verdicts);
  }

  void watch(WorkerPool& workers, const ChunkSource& chunks, VerdictCollector& verdicts) {
    const auto began = Clock::now();
    for (auto saved = began; !workers.wait_for(kProgressInterval);) {
      const auto now = Clock::now();
      if (is_interrupted() || (deadline_ && now >= *deadline_)) verdicts.stop();
      collect_verdicts(verdicts);
      Progress progress{result_.traces, result_.failed, earlier_.traces, std::nullopt,
                        std::chrono::duration<double>(now - began).count()};
      if (const auto total = chunks.expected_total()) {
        progress.fraction = std::min(1.0, static_cast<double>(result_.traces) / *total);
      }
      campaign_.console.show_progress(describe(progress));
      if (verdicts.error() || now - saved < kCheckpointInterval) continue;
      save_checkpoint();
      saved = now;
    }
  }

  // A cache that is full or read-only must not stop the run itself.
  void save_checkpoint() {
    try {
      checkpoint_->save(campaign_.result_so_far());
    } catch (const InputError& error) {
      if (!options_.checkpoint.empty()) throw;
      if (!std::exchange(has_lost_checkpoint_, true)) campaign_.console.warn(error.what());
    }
  }

  void collect_verdicts(VerdictCollector& verdicts) {
    const Totals totals = verdicts.take_totals();
    std::string news;
    for (const FailingTrace& failing : totals.new_failures) news += keep(failing, verdicts);
    result_.traces = totals.covered;
    result_.failed = totals.failed;
    result_.failing_digest = totals.failing_digest;
    result_.steps_executed = verdicts.steps_executed;
    result_.audited = verdicts.audited;
    result_.checked = totals.checked;
    if (news.empty()) return;
    // First, so that a failure that has been shown is never lost.
    if (!verdicts.error()) save_checkpoint();
    campaign_.console.print(news);
  }

  // What was decided before the error still stands, unless the error says otherwise.
  [[noreturn]] void stop_at(const std::exception_ptr& error, VerdictCollector& verdicts) {
    try {
      std::rethrow_exception(error);
    } catch (const PassesAreInDoubt&) {
      checkpoint_->remove();
      throw;
    } catch (const InputError&) {
      checkpoint_->remove();
      throw;
    } catch (const std::exception&) {
      collect_verdicts(verdicts);
      save_checkpoint();
      throw;
    }
  }

  void finish(ChunkSource& chunks, VerdictCollector& verdicts) {
    if (traffic_) traffic_->commit();
    if (const auto error = verdicts.error()) stop_at(error, verdicts);
    collect_verdicts(verdicts);
    result_.identity = identity();
    // Ctrl-C also stops what writes into a pipe, which then looks as if it were whole.
    const bool is_whole = chunks.total() == result_.traces && !(reads_pipe_ && is_interrupted());
    if (result_.failed != 0 && !options_.keep_going) {
      if (!is_whole) result_.ending = Ending::kFailure;
    } else if (chunks.error()) {
      stop_at(chunks.error(), verdicts);
    } else if (!is_whole) {
      result_.ending = is_interrupted() ? Ending::kInterrupt : Ending::kBudget;
      if (result_.traces == 0 && !is_interrupted()) {
        throw InputError("no traces were covered within the --budget");
      }
    } else if (result_.traces == 0) {
      campaign_.warnings.sink()("a shard has no traces, as there are fewer traces than shards");
    }
    // A short run is as quickly done again.
    if (!is_whole || campaign_.elapsed() > kCheckpointInterval) save_checkpoint();
  }

  [[nodiscard]] std::string file_stem(const FailingTrace& failing) const {
    const std::string name = std::filesystem::path(inputs_[failing.input].name).filename();
    std::string stem = name == "standard input" ? "stdin" : name.substr(0, name.find('.', 1));
    if (inputs_.size() > 1) stem = fmt::format("{}-{}", failing.input + 1, stem);
    return fmt::format("{}-{}", stem, failing.index + 1);
  }

  // Confirms and saves a failure, and returns what to say of it.
  std::string keep(const FailingTrace& failing, VerdictCollector& verdicts) {
    const std::string& name = inputs_[failing.input].name;
    const std::string title =
        fmt::format("Trace {} of {}", with_commas(failing.index + 1), printable(name));
    Trace trace = failing.trace;
    if (trace.nodes == 0) trace.nodes = system_.node_count;
    Cluster cluster(system_, trace.nodes,
                    {.warn = campaign_.warnings.sink(), .start_time = trace.start_time});
    const Failure failure = confirm(cluster, failing, title);
    verdicts.steps_executed += cluster.steps_executed();
    return campaign_.keep({.input = static_cast<int>(failing.input) + 1,
                           .input_name = name,
                           .trace = failing.index + 1,
                           .key = failure_key(failing.trace, failure)},
                          file_stem(failing), title + " fails", trace, failure);
  }

  const RunOptions& options_;
  Campaign campaign_;
  const System& system_ = campaign_.system;
  Result& result_ = campaign_.result;
  std::vector<Input> inputs_;
  bool reads_pipe_ = false;
  std::optional<Clock::time_point> deadline_;
  std::optional<Checkpoint> checkpoint_;
  bool has_lost_checkpoint_ = false;
  std::optional<TrafficLog> traffic_;
  Result earlier_;
};

}  // namespace

int run_traces(const RunOptions& options) { return Run(options).execute(); }

}  // namespace met
