// One schedule on the real nodes, move by move, with the checks that its scope asks for.
#pragma once

#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "check/error_with_trace.hpp"
#include "check/executor.hpp"
#include "explore/moves.hpp"
#include "support/errors.hpp"

namespace met {

// The seeds that a search gives the nodes are below this, as they stand in traces.
inline constexpr uint64_t kNodeSeeds = 1'000'000'000;

struct FailingSchedule {
  // The nodes', if it is not the system file's.
  std::optional<uint64_t> seed;
  std::vector<Move> moves;
  // The moves and as much of the ending as was reached, with their checks. `run` can replay it.
  Trace trace;
  Failure failure;
  bool was_fresh = false;
  // No one move can go without losing the failure.
  bool is_minimal = false;
  // The numbers of the operations that succeeded.
  std::set<int> succeeded;
  // Its steps are those of `moves`, and the ending lies beyond them.
  std::vector<Story::Entry> story;
};

// Control was lost at the end of the trace, such as by a checker that timed out.
ErrorWithTrace undecided_schedule(const std::string& text, const Trace& trace);

// Gives each move to the executor with the expectation that the scope has for that point, and
// writes both down as a trace. So `run` can take the same steps under the same judge.
class Execution {
 public:
  // Resets the cluster or, with a seed, starts the nodes with that. Throws ErrorWithTrace.
  Execution(Executor& executor, const Scope& scope, std::optional<uint64_t> seed = std::nullopt);

  [[nodiscard]] const ScheduleState& schedule() const { return state_; }
  [[nodiscard]] const std::vector<Move>& moves() const { return schedule_.moves; }
  [[nodiscard]] bool allows(const Event& event) const;
  // Whether the last move was a request that came to nothing, and that the search may skip.
  [[nodiscard]] bool was_void() const { return was_void_; }

  // Each is false if the system failed, which ends the execution. They throw ErrorWithTrace.
  // Time that passes stops early where `is_enough`, if given, holds.
  bool take(const Move& move, const std::function<bool()>& is_enough = {});
  // The ending: repairs what is broken, lets all become quiet, and checks that state.
  bool finish();

  // After a failure.
  FailingSchedule take_failing();

 private:
  enum class Place : uint8_t { kFirst, kMiddle, kLast };

  bool step(const Move& move, Place place, const std::function<bool()>& is_enough = {});
  const Expectation* expectation_at(Place place);
  void note_states();
  bool recover();

  Executor& executor_;
  Cluster& cluster_;
  const Scope& scope_;
  std::shared_ptr<TraceStorage> storage_ = std::make_shared<TraceStorage>();
  // Null if nothing is checked after every step.
  const Expectation* always_ = nullptr;
  const Expectation* when_quiet_;
  // The same as `always_` with the history. That is checked each time that it has grown by a part.
  const Expectation* with_history_ = nullptr;
  size_t checked_operations_ = 0;
  ScheduleState state_;
  FailingSchedule schedule_;
  bool was_void_ = false;
  bool is_quiet_ = false;
  bool has_failed_ = false;
};

}  // namespace met
