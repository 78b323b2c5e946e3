// One schedule on the real nodes, move by move, with the checks that its scope asks for.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cluster/cluster.hpp"
#include "explore/moves.hpp"

namespace met {

struct FailingSchedule {
  std::vector<Move> moves;
  // The moves and as much of the ending as was reached, with their checks. `run` can replay it.
  Trace trace;
  Failure failure;
  bool was_fresh = false;
  // No one move can go without losing the verdict.
  bool is_minimal = false;
};

class Execution {
 public:
  // The cluster must have been reset.
  Execution(Cluster& cluster, const Scope& scope);

  [[nodiscard]] const ScheduleState& schedule() const { return state_; }
  [[nodiscard]] bool allows(const Event& event) const;
  // Whether the last move was a request that came to nothing, and that the search may skip.
  [[nodiscard]] bool was_void() const { return was_void_; }

  // Each is false if the system failed, which ends the execution.
  bool take(const Move& move);
  // The ending: repairs what is broken, lets all become quiet, and checks that state.
  bool finish();

  // After a failure.
  FailingSchedule take_failing() { return std::move(schedule_); }

 private:
  bool step(const Move& move, bool is_last);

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

// Takes out moves for as long as the verdict stays, or until `goes_on` is false.
FailingSchedule shrink(Cluster& cluster, const Scope& scope, FailingSchedule failing,
                       const std::function<bool()>& goes_on);

}  // namespace met
