// What Executor shows the judge. Only its own files include this.
#pragma once

#include "check/executor.hpp"
#include "check/failures.hpp"

namespace met {

// The running nodes, which always have an answer or throw. If it is lenient, a node that gives no
// state now counts as not running. So it always is with one that a fault holds up.
class Executor::View {
 public:
  View(Executor& executor, const Owner& owner, bool is_lenient = false)
      : executor_(executor), cluster_(executor.cluster_), owner_(owner), is_lenient_(is_lenient) {}

  [[nodiscard]] int node_count() const { return cluster_.node_count(); }
  [[nodiscard]] bool is_running(int node) const {
    return (is_lenient_ || cluster_.is_held_up(node)) && has_inspection(node)
               ? cluster_.try_inspect(node) != nullptr
               : cluster_.is_running(node);
  }
  [[nodiscard]] bool has_inspection(int node) const { return !cluster_.plan(node).inspect.empty(); }
  const Digest* digest_of(int node) { return &inspect(node).digest; }
  const Value* state_of(int node) { return &inspect(node).value; }
  Digest digest_of_expected(const Value& state) {
    return cluster_.expected_state(state, owner_).digest;
  }
  [[nodiscard]] const std::deque<Message>& pending() const { return cluster_.pending(); }
  [[nodiscard]] bool has_unfinished_message() const {
    return cluster_.unfinished_message().has_value();
  }
  [[nodiscard]] const ReceivedRequests* received() const { return &cluster_.received(); }
  [[nodiscard]] Value::Array later_replies(int request) const {
    return later_replies_to(request, cluster_);
  }
  [[nodiscard]] const Value::Array* history() const { return &executor_.history_.entries(); }
  [[nodiscard]] const OperationLog* operations() const { return &executor_.operations_; }
  StateMemory* memory() { return &executor_.memory_; }
  [[nodiscard]] int life_of(int node) const { return cluster_.restarts_of(node); }
  LogFinding search_log(int node, const LinePattern& pattern) {
    return executor_.logs_.search(cluster_, node, pattern);
  }
  void cannot_judge(CheckKind check) {
    executor_.unjudged_.push_back({executor_.steps_ - 1, check});
  }

 private:
  const State& inspect(int node) {
    auto state = is_lenient_ ? cluster_.try_inspect(node) : nullptr;
    if (!state) state = cluster_.inspect(node);
    return *(executor_.states_[node - 1] = std::move(state));
  }

  Executor& executor_;
  Cluster& cluster_;
  const Owner& owner_;
  bool is_lenient_;
};

}  // namespace met
