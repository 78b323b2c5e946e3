// One schedule on the real nodes, move by move, with the checks that its scope asks for.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "check/executor.hpp"
#include "explore/moves.hpp"
#include "support/errors.hpp"

namespace met {

struct FailingSchedule {
  std::vector<Move> moves;
  // The moves and as much of the ending as was reached, with their checks. `run` can replay it.
  Trace trace;
  Failure failure;
  bool was_fresh = false;
  // No one move can go without losing the failure.
  bool is_minimal = false;
};

// Control was lost in a schedule, such as by a checker that timed out.
class UndecidedSchedule : public ControlError {
 public:
  UndecidedSchedule(const std::string& text, Trace trace)
      : ControlError(text), trace_(std::make_shared<Trace>(std::move(trace))) {}

  [[nodiscard]] const Trace& trace() const { return *trace_; }

 private:
  // So that a copy cannot throw.
  std::shared_ptr<const Trace> trace_;
};

// Gives each move to the executor with the expectation that the scope has for that point, and
// writes both down as a trace. So `run` can take the same steps under the same judge.
class Execution {
 public:
  // Resets the cluster.
  Execution(Executor& executor, const Scope& scope);

  [[nodiscard]] const ScheduleState& schedule() const { return state_; }
  [[nodiscard]] bool allows(const Event& event) const;
  // Whether the last move was a request that came to nothing, and that the search may skip.
  [[nodiscard]] bool was_void() const { return was_void_; }

  // Each is false if the system failed, which ends the execution. They throw UndecidedSchedule.
  bool take(const Move& move);
  // The ending: repairs what is broken, lets all become quiet, and checks that state.
  bool finish();

  // After a failure.
  FailingSchedule take_failing();

 private:
  bool step(const Move& move, bool is_last);

  Executor& executor_;
  Cluster& cluster_;
  const Scope& scope_;
  std::shared_ptr<TraceStorage> storage_ = std::make_shared<TraceStorage>();
  // Null if nothing is checked after every step.
  const Expectation* always_ = nullptr;
  const Expectation* when_quiet_;
  ScheduleState state_;
  FailingSchedule schedule_;
  bool was_void_ = false;
  bool is_quiet_ = false;
};

}  // namespace met
