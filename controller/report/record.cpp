#include "report/record.hpp"

#include <algorithm>
#include <set>

#include "check/executor.hpp"
#include "report/recorder.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// A browser draws this many rows at once, and states of this size make a file that can be mailed.
constexpr size_t kMaxMoments = 20'000;
constexpr size_t kMaxStateBytes = size_t{8} << 20U;

size_t moments_for_each_step(const Trace& trace) {
  const auto is_long = [](const Step& step) {
    return std::holds_alternative<Settle>(*step.event) ||
           std::holds_alternative<PassTime>(*step.event) ||
           std::holds_alternative<Start>(*step.event) ||
           std::holds_alternative<Recover>(*step.event);
  };
  const size_t long_steps = std::ranges::count_if(trace.steps, is_long);
  return std::clamp<size_t>(kMaxMoments / (long_steps + 1), 20, 1000);
}

// Gives up on a flood, whose picture would take more memory than the run itself.
class BoundedRecorder final : public Recorder {
 public:
  BoundedRecorder(Cluster& cluster, size_t max_moments_in_step)
      : Recorder(cluster, max_moments_in_step), cluster_(cluster) {}

  void on_sent(const Message& message) override {
    if (cluster_.pending().size() > kMaxMoments) give_up();
    Recorder::on_sent(message);
  }
  void on_reply(const Reply& reply) override {
    if (reply.extra && ++extra_replies_ > kMaxMoments) give_up();
    Recorder::on_reply(reply);
  }

 private:
  [[noreturn]] static void give_up() {
    throw ControlError("the nodes send too many messages at once to draw them");
  }

  Cluster& cluster_;
  size_t extra_replies_ = 0;
};

// One execution of a trace.
class RecordingRun {
 public:
  // With `inspects`, every node is asked for its state after every step, and not just where the
  // trace checks it.
  RecordingRun(Cluster& cluster, const Trace& trace, bool inspects)
      : cluster_(cluster),
        executor_(cluster),
        trace_(trace),
        inspects_(inspects),
        recorder_(cluster, moments_for_each_step(trace)),
        states_(cluster.node_count()) {}
  RecordingRun(const RecordingRun&) = delete;
  RecordingRun& operator=(const RecordingRun&) = delete;
  ~RecordingRun() {
    cluster_.set_observer(nullptr);
    cluster_.stop();
  }

  // A step that is known to hang is not executed, as that would take a whole timeout.
  Report run(const std::optional<Failure>& known) {
    cluster_.follow_disks(disk_use_of(trace_));
    cluster_.restart();
    executor_.start();
    cluster_.set_observer(&recorder_);
    Report report{.trace = trace_};
    report.trace.nodes = cluster_.node_count();
    for (size_t index = 0; index < trace_.steps.size() && !report.failure; ++index) {
      const bool hangs = known && known->verdict == Verdict::kHang && known->step == index;
      if (hangs) note_without_executing(*trace_.steps[index].event);
      report.failure = hangs ? known : execute(trace_.steps[index]);
      if (report.failure) report.failure->step = index;
    }
    report.recording = recorder_.recording();
    report.trace.steps.resize(report.recording.steps.size());
    return report;
  }

 private:
  void note_without_executing(const Event& event) {
    std::deque<Message> pending = cluster_.pending();
    recorder_.begin_step(event);
    if (const auto* delivery = std::get_if<Delivery>(&event)) {
      if (const auto index = select_message(pending, *delivery)) {
        recorder_.on_delivered(pending[*index]);
        pending.erase(pending.begin() + static_cast<std::ptrdiff_t>(*index));
      }
    }
    recorder_.end_step(pending);
  }

  std::optional<Failure> execute(const Step& step) {
    std::optional<Failure> failure;
    recorder_.begin_step(*step.event);
    try {
      executor_.apply(*step.event, trace_.storage);
    } catch (const Failed& failed) {
      failure = failed.failure;
    }
    RecordedStep& recorded = recorder_.end_step(cluster_.pending());
    try {
      if (!failure && step.expected != nullptr) executor_.check(*step.expected, trace_.storage);
    } catch (const Failed& failed) {
      failure = failed.failure;
    }
    if (failure && (failure->verdict == Verdict::kCrash || failure->verdict == Verdict::kHang)) {
      silent_.insert(failure->node);
    }
    // Once the verdict stands, an inspection can no longer change it.
    note_states(recorded, step.expected, (inspects_ || failure) && can_inspect());
    return failure;
  }

  [[nodiscard]] bool can_inspect() const { return !cluster_.system().inspection.requests.empty(); }

  std::shared_ptr<const State> state_of(int node, bool may_ask) {
    if (cluster_.is_down(node) || silent_.contains(node)) return nullptr;
    if (!may_ask || !cluster_.takes_clients(node)) {
      return cluster_.last_inspection(node);
    }
    try {
      return cluster_.inspect(node);
    } catch (const Failed& failed) {
      if (failed.failure.verdict != Verdict::kFailedCheck) silent_.insert(node);
      return nullptr;
    }
  }

  void note_states(RecordedStep& step, const Expectation* expected, bool may_ask) {
    size_t new_bytes = 0;
    for (int node = 1; node <= cluster_.node_count(); ++node) {
      const auto state = state_of(node, may_ask);
      auto& last = states_[node - 1];
      if (!state || !last || state->digest != last->digest) {
        last = state;
        if (state) new_bytes += to_json(state->value).size();
      }
      step.states.emplace_back(last, last ? &last->value : nullptr);
      if (!state || expected == nullptr || node > std::ssize(expected->states) ||
          expected->states[node - 1] == nullptr) {
        continue;
      }
      const State& wanted = cluster_.expected_state(*expected->states[node - 1], trace_.storage);
      if (wanted.digest != state->digest) step.unmet[node] = wanted.value;
    }
    keep_within_size(new_bytes);
  }

  // The earliest states go first, as those near the failure tell most.
  void keep_within_size(size_t new_bytes) {
    bytes_by_step_.push_back(new_bytes);
    state_bytes_ += new_bytes;
    while (state_bytes_ > kMaxStateBytes && first_with_states_ + 1 < bytes_by_step_.size()) {
      state_bytes_ -= bytes_by_step_[first_with_states_];
      recorder_.steps()[first_with_states_++].states.clear();
    }
  }

  Cluster& cluster_;
  Executor executor_;
  const Trace& trace_;
  bool inspects_;
  BoundedRecorder recorder_;
  std::vector<std::shared_ptr<const State>> states_;
  // Nodes that have crashed or hung, and are asked nothing more.
  std::set<int> silent_;
  std::vector<size_t> bytes_by_step_;
  size_t state_bytes_ = 0;
  size_t first_with_states_ = 0;
};

bool ends_alike(const std::optional<Failure>& left, const std::optional<Failure>& right) {
  if (!left || !right) return !left && !right;
  return left->verdict == right->verdict && left->step == right->step && left->node == right->node;
}

// An inspection should change nothing, but one that does must not change the picture.
std::optional<Report> with_all_states(Cluster& cluster, const Trace& trace,
                                      const std::optional<Failure>& known) {
  Report report = RecordingRun(cluster, trace, true).run(known);
  if (!ends_alike(report.failure, known)) return std::nullopt;
  if (known && report.failure->actual != known->actual) return std::nullopt;
  report.failure = known;
  return report;
}

int nodes_for(const System& system, const Trace& trace) {
  return trace.nodes != 0 ? trace.nodes : system.node_count;
}

}  // namespace

Report record_trace(const System& system, const Trace& trace, const Warn& warn) {
  Cluster cluster(system, nodes_for(system, trace), {.warn = warn, .start_time = trace.start_time});
  const Report plain = RecordingRun(cluster, trace, false).run(std::nullopt);
  return with_all_states(cluster, trace, plain.failure).value_or(plain);
}

Report record_failure(const System& system, const Trace& trace, const Failure& failure) {
  Report sketched = sketched_report(trace, failure);
  sketched.trace.nodes = nodes_for(system, trace);
  try {
    Cluster cluster(system, sketched.trace.nodes, {.start_time = trace.start_time});
    if (auto report = with_all_states(cluster, sketched.trace, failure)) return *report;
    Report plain = RecordingRun(cluster, sketched.trace, false).run(failure);
    if (!ends_alike(plain.failure, failure)) return sketched;
    plain.failure = failure;
    return plain;
  } catch (const ControlError&) {
    // The failure is confirmed, and is not to be lost for want of a picture.
    return sketched;
  }
}

}  // namespace met
