#include "sharing/guard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "check/first_difference.hpp"
#include "cluster/scoped_observer.hpp"
#include "cluster/step_queue.hpp"
#include "cluster/traffic_log.hpp"
#include "report/failure_text.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// A node that flips a coin is taken for one that repeats itself once in 32 times.
constexpr int kFreshTries = 6;
constexpr size_t kShownBytes = 400;
constexpr const char* kWhyCrashesDiffer =
    "Something outside may have killed it, or it fails only after many resets.";

class Comparer final : public ScopedObserver {
 public:
  Comparer(Cluster& cluster, Histories& histories)
      : ScopedObserver(cluster), histories_(histories) {
    last_outputs.resize(cluster.node_count());
    for (int node = 1; node <= cluster.node_count(); ++node) at_.push_back(Histories::root(node));
  }

  void on_step(int node, int cause, const NodeInput& input, std::string_view outputs) override {
    last_outputs[node - 1] = outputs;
    HistoryId& at = at_[node - 1];
    if (input.kind != channel::Input::kData) std::ranges::fill(at_, 0);
    // A crash cuts the outputs short, and has a verdict of its own.
    if (cluster_.is_down(node) && !cluster_.system().may_exit) at = 0;
    // Inspections have no cause.
    if (at == 0 || cause == 0 || mismatch) return;
    const bool is_request = !std::exchange(is_delivering_, false);
    at = histories_.find(at, histories_.input_for(input.connection, is_request, input.payload));
    const Outcome& outcome = histories_.outcomes[histories_[at].outcome];
    if (outcome.kind != Outcome::Kind::kRegular) {
      at = 0;
    } else if (outcome.outputs != outputs) {
      mismatch = {at, false, outcome.outputs, std::string(outputs)};
    }
  }

  void on_delivered(const Message& /*message*/) override { is_delivering_ = true; }

  [[nodiscard]] HistoryId history_of(int node) const { return at_[node - 1]; }

  std::optional<Mismatch> mismatch;
  // By node, from 0.
  std::vector<std::string> last_outputs;

 private:
  Histories& histories_;
  std::vector<HistoryId> at_;
  bool is_delivering_ = false;
};

// The outputs of the history's last step, or of an inspection after it.
std::string execute_alone(Cluster& cluster, Histories& histories, HistoryId id, bool inspects) {
  const int node = histories[id].node;
  std::vector<HistoryId> path;
  histories.path_of(id, path);
  StepQueue queue = cluster.queue_for(node);
  const auto step = [&](uint32_t connection, std::string_view bytes) {
    queue.add(connection, bytes);
    if (!queue.await()) throw Failed(queue.crash());
    return std::string(queue.outputs());
  };
  std::string outputs;
  for (const HistoryId each : path) {
    const LocalInput& input = histories.input(histories[each].input);
    outputs = step(input.connection, input.bytes);
  }
  if (!inspects) return outputs;
  outputs.clear();
  for (const std::string& request : cluster.inspection_of(node)) {
    outputs += step(cluster.inspection_connection(node), request);
  }
  return outputs;
}

bool repeats_from_fresh_starts(Cluster& cluster, Histories& histories, const Mismatch& mismatch) {
  std::string first;
  for (int attempt = 0; attempt < kFreshTries; ++attempt) {
    cluster.restart();
    std::string outputs;
    try {
      outputs = execute_alone(cluster, histories, mismatch.history, mismatch.in_inspection);
    } catch (const Failed&) {
      return false;
    }
    if (attempt == 0) first = outputs;
    if (outputs != first) return false;
  }
  return true;
}

// Each output whole, unless that would cut off the first byte that differs.
std::string show_outputs(std::string_view outputs, size_t first_difference) {
  if (outputs.empty()) return "    nothing\n";
  if (first_difference < kShownBytes / 2) return describe_outputs(outputs, "    ", kShownBytes);
  return fmt::format("    ...{}\n", printable(outputs.substr(first_difference - 60), kShownBytes));
}

}  // namespace

void report_mismatch(Cluster& cluster, Histories& histories, const Mismatch& mismatch,
                     const Trace* trace) {
  const int node = histories[mismatch.history].node;
  const bool is_reset = !cluster.system().reset_requests.empty() &&
                        repeats_from_fresh_starts(cluster, histories, mismatch);
  const std::string sources = is_reset ? "" : cluster.outside_sources(node);
  cluster.stop();
  std::string text = is_reset ? fmt::format("the reset leaves state behind in node {}.", node)
                              : fmt::format("node {} does not repeat itself.", node);
  std::vector<HistoryId> path;
  histories.path_of(mismatch.history, path);
  text += path.empty() ? " With no input" : " Given these inputs\n";
  for (const HistoryId id : path) {
    text += fmt::format("    \"{}\"\n", printable(histories.input(histories[id].input).bytes));
  }
  const size_t same =
      std::ranges::mismatch(mismatch.earlier, mismatch.later).in1 - mismatch.earlier.begin();
  text += fmt::format("{}{} gave once\n{}  and another time\n{}", path.empty() ? " " : "  ",
                      mismatch.in_inspection ? "its inspection" : "the last",
                      show_outputs(mismatch.earlier, same), show_outputs(mismatch.later, same));
  text += sources;
  text +=
      is_reset
          ? R"(From fresh starts it repeats itself. Make the reset undo this, or use "reset": "restart".)"
          : "It depends on something outside control, so steps cannot be shared between traces. "
            "--every-trace executes each trace in full; if a check looks at what differs, "
            "`run` needs --stepwise.";
  throw RecordsAreWrong(text, mismatch, trace);
}

PassesAreInDoubt failed_audit(Cluster& cluster, const std::string& what, const Trace& trace,
                              const Failure& failure, bool was_fresh) {
  return PassesAreInDoubt(
      fmt::format(
          "the run did not repeat. {} passed, and then failed when it was executed again{}:\n{}"
          "A node depends on something outside control, or the reset leaves state behind.\n{}",
          what, was_fresh ? " from a fresh start" : "", show_failure(trace, failure, false),
          find_first_difference(cluster, trace)),
      &trace);
}

void require_crash_repeats(Cluster& cluster, Histories& histories, HistoryId id, bool in_inspection,
                           const Failure& crash) {
  cluster.restart();
  try {
    execute_alone(cluster, histories, id, in_inspection);
  } catch (const Failed&) {
    return;
  }
  throw ControlError(fmt::format(
      "the run did not repeat: {}\n{}From a fresh start it survives the same inputs. {}",
      crash.summary, crash.details, kWhyCrashesDiffer));
}

std::optional<Failure> replay_and_compare(Executor& executor, Histories& histories,
                                          const Trace& trace, const Comparison& comparison) {
  Cluster& cluster = executor.cluster();
  std::optional<Failure> failure;
  std::optional<Mismatch> mismatch;
  {
    Comparer comparer(cluster, histories);
    failure = executor.replay(trace);
    for (size_t i = 0; !failure && i < comparison.inspected.size(); ++i) {
      cluster.inspect(comparison.inspected[i]);
    }
    mismatch = comparer.mismatch;
    // A state that is as expected, or not, in the record alone.
    for (int node = 1; !mismatch && node <= cluster.node_count(); ++node) {
      const HistoryId id = comparer.history_of(node);
      const RecordedInspection& inspection = histories.inspections[histories[id].inspection];
      const auto seen = cluster.last_inspection(node);
      if (!seen || !inspection.state || seen->digest == *inspection.state) continue;
      mismatch = {id, true, inspection.outputs, comparer.last_outputs[node - 1]};
    }
  }
  if (mismatch && !(failure && comparison.failure_comes_first))
    report_mismatch(cluster, histories, *mismatch, &trace);
  return failure;
}

Failure confirm(Cluster& cluster, const FailingTrace& failing, const std::string& title) {
  cluster.require_room();
  // A second hang would take as long again and tell nothing new.
  if (failing.was_fresh && failing.failure.verdict == Verdict::kHang) return failing.failure;
  cluster.restart();
  const auto again = Executor(cluster).replay(failing.trace);
  cluster.require_room();
  cluster.stop();
  if (again && again->verdict == failing.failure.verdict && again->step == failing.failure.step)
    return *again;
  const std::string story =
      fmt::format("the run did not repeat. {} failed like this:\n{}From a fresh start {}. ", title,
                  show_failure(failing.trace, failing.failure, false),
                  again ? fmt::format("it failed otherwise, with {} at step {}: {}",
                                      name_of(again->verdict), again->step + 1, again->summary)
                        : "it passed");
  if (failing.failure.verdict == Verdict::kCrash || (again && again->verdict == Verdict::kCrash)) {
    throw ErrorWithTrace(story + kWhyCrashesDiffer, &failing.trace);
  }
  const bool may_be_reset = !failing.was_fresh && !cluster.system().reset_requests.empty();
  throw PassesAreInDoubt(
      story +
          (may_be_reset ? R"(The reset may leave state behind: try "reset": "restart".)"
                        : "A node depends on something outside control.") +
          "\n" + find_first_difference(cluster, failing.trace),
      &failing.trace);
}

AuditPlan::Audit AuditPlan::next_from(uint64_t position) {
  for (;; ++stretch_) {
    // One trace in 2,000 for the first million, and then a thousand audits for each doubling.
    const uint64_t length =
        std::max({uint64_t{1}, std::min<uint64_t>(start_ / 8, 2000), start_ / 1500});
    if (start_ > UINT64_MAX - length) return {UINT64_MAX, false};
    const uint64_t chosen = start_ + (mixed(seed_ + mixed(stretch_)) % length);
    // Stretches 1, 4, 16 and so on: a start costs as much as thousands of traces.
    const bool is_fresh = std::has_single_bit(stretch_) && std::countr_zero(stretch_) % 2 == 0;
    if (chosen >= position) return {chosen, is_fresh};
    start_ += length;
  }
}

}  // namespace met
