#include "check/recovery.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// The pause between two tries grows with the time that has passed, from this.
constexpr int64_t kShortestPauseNs = 50'000'000;
constexpr int kPausesInElapsedTime = 4;

// The order of a set's elements means nothing.
Value in_order(Value value) {
  if (value.array() != nullptr) std::ranges::sort(*value.array(), {}, to_canonical_json);
  return value;
}

}  // namespace

Recovery::Recovery(Executor& executor, const Recover& event)
    : executor_(executor),
      cluster_(executor.cluster()),
      workload_(cluster_.system().workload),
      event_(event) {
  for (int node = 1; node <= cluster_.node_count(); ++node) {
    if (cluster_.is_running(node)) running_.push_back(node);
  }
  if (workload_) nodes_ = nodes_of(*workload_, cluster_.node_count());
  std::erase_if(nodes_, [&](int node) { return !cluster_.is_running(node); });
}

void Recovery::restart_stopped_nodes() {
  for (const int node : running_) {
    if (!cluster_.is_ended_by_fault(node)) continue;
    executor_.execute(Fault{.kind = Fault::Kind::kRestart, .node = node}, nullptr, {});
  }
}

void Recovery::run() {
  if (!workload_ && !looks_at_states(event_)) {
    throw InputError(cluster_.system().path +
                     R"(: there is no "workload", so "recover" needs "converged" or "state_must")");
  }
  // Throws if there is no inspection.
  if (looks_at_states(event_)) {
    static_cast<void>(cluster_.inspection_of(event_.among.empty() ? 1 : event_.among[0]));
  }
  int64_t began_ns = cluster_.now_ns();
  for (int64_t pause_ns = 0;;) {
    executor_.execute(PassTime{pause_ns, true}, nullptr, {});
    restart_stopped_nodes();
    const int64_t elapsed_ns = cluster_.now_ns() - began_ns;
    const bool is_last_try = elapsed_ns >= event_.within_ns;
    const bool had_changed = has_changed_;
    std::optional<Failure> amiss = try_all(is_last_try);
    if (!amiss) return;
    if (has_changed_ && !had_changed) {
      // The change has the whole time to spread, however late it was made.
      began_ns = cluster_.now_ns();
      pause_ns = std::min(kShortestPauseNs, event_.within_ns);
      continue;
    }
    if (!is_last_try) {
      pause_ns = std::min(std::max(kShortestPauseNs, elapsed_ns / kPausesInElapsedTime),
                          event_.within_ns - elapsed_ns);
      continue;
    }
    // Nodes that agree on having lost something have recovered, and broken their promise.
    if (amiss->check.starts_with("history")) throw Failed(*amiss);
    amiss->verdict = Verdict::kNoRecovery;
    amiss->summary =
        fmt::format("after {} to recover, {}", format_duration(event_.within_ns), amiss->summary);
    throw Failed(*amiss);
  }
}

std::optional<Failure> Recovery::try_all(bool is_last_try) {
  if (auto amiss = try_to_agree(is_last_try)) return amiss;
  if (!workload_ || has_changed_) return std::nullopt;
  // Only now, as it would overwrite a lost write. The nodes must then agree on it too.
  if (auto amiss = try_change()) return amiss;
  has_changed_ = true;
  executor_.execute(PassTime{0, true}, nullptr, {});
  return try_to_agree(is_last_try);
}

std::optional<Failure> Recovery::try_to_agree(bool is_last_try) {
  if (looks_at_states(event_)) {
    const Expectation expected{
        .converged = event_.converged, .state_must = event_.state_must, .among = event_.among};
    if (auto amiss = executor_.unmet(expected, is_last_try)) return amiss;
  }
  if (!workload_) return std::nullopt;
  for (int key = 1; key <= workload_->keys; ++key) {
    if (auto amiss = try_reads(key_name(key))) return amiss;
  }
  OperationLog& operations = executor_.operations();
  operations.note_final_reads();
  const HistoryResult result = operations.check();
  if (result.verdict.kind == HistoryVerdict::Kind::kValid) return std::nullopt;
  if (result.verdict.kind == HistoryVerdict::Kind::kUndecided) {
    throw ControlError(fmt::format(R"(the history of {} could not be judged within the system )"
                                   R"(file's "timeout" and 1 GB. Write each value only once)",
                                   result.key));
  }
  // Under eventual consistency, what is missing may yet come.
  if (workload_->is_eventual) return operations.failure_of(result);
  throw Failed(operations.failure_of(result));
}

std::optional<Failure> Recovery::try_reads(const std::string& key) {
  std::optional<Value> first;
  int first_node = 0;
  if (workload_->is_eventual) std::ranges::sort(nodes_);
  for (const int node : std::vector(nodes_)) {
    const Invocation& read = perform("read", node, key);
    if (!read.was_answered && workload_->all_must_answer) {
      return Failure{.node = node,
                     .summary = fmt::format("node {} does not answer a read", node),
                     .check = "answers"};
    }
    if (read.result.outcome != Operation::Outcome::kOk) continue;
    Value value = in_order(read.result.value);
    if (first && workload_->is_eventual && value != *first) {
      return Failure{.node = node,
                     .summary = fmt::format("nodes {} and {} differ in {}", first_node, node, key),
                     .expected = first,
                     .actual = value,
                     .first_node = first_node,
                     .check = "agrees"};
    }
    first = std::move(value);
    first_node = node;
    if (!workload_->is_eventual && !workload_->all_must_answer) break;
  }
  if (first) return std::nullopt;
  return unserved("read", "a read of " + key);
}

std::optional<Failure> Recovery::try_change() {
  for (const int node : std::vector(nodes_)) {
    if (perform(workload_->change(), node, key_name(1)).result.outcome == Operation::Outcome::kOk) {
      return std::nullopt;
    }
  }
  return unserved(workload_->change(), "a change");
}

Failure Recovery::unserved(const std::string& operation, const std::string& what) const {
  const OperationLog& operations = executor_.operations();
  const bool has_served = operations.has_succeeded(operation);
  return {.summary = has_served
                         ? "no node serves " + what
                         : fmt::format(R"(the operation "{}" has never succeeded)", operation),
          .details = fmt::format("The last try got: {}\n", operations.last_error(operation)),
          .check = has_served ? "serves" : kNeverServed};
}

const Invocation& Recovery::perform(const std::string& operation, int node,
                                    const std::string& key) {
  Request request{.number = kFirstProbeNumber + ++executor_.probes_,
                  .node = node,
                  .operation = operation,
                  .key = key,
                  .client = "recovery"};
  if (operation != "read")
    request.value = workload_->kind == HistoryKind::kCounter ? 1 : request.number;
  executor_.execute(request, nullptr, {});
  executor_.execute(PassTime{executor_.operations().patience_ns(), true}, nullptr,
                    [&] { return !cluster_.awaits(request.number); });
  const Invocation& invocation = executor_.operations().invocation(request.number);
  if (invocation.result.outcome == Operation::Outcome::kOk) {
    std::ranges::rotate(nodes_, std::ranges::find(nodes_, node));
  }
  return invocation;
}

}  // namespace met
