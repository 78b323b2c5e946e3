// Makes a failing schedule as short as it can be.
#pragma once

#include <functional>

#include "explore/execution.hpp"

namespace met {

// Holds the shortest schedule so far in which the same check fails at the same place, and tries
// others in its stead. Once `goes_on` is false, or control is lost, every try fails at once.
class Shrinker {
 public:
  // All must outlive it.
  Shrinker(Executor& executor, const Scope& scope, FailingSchedule failing,
           const std::function<bool()>& goes_on)
      : executor_(executor), scope_(scope), best_(std::move(failing)), goes_on_(goes_on) {}

  [[nodiscard]] const FailingSchedule& best() const { return best_; }
  [[nodiscard]] bool goes_on() const { return !is_stopped_ && goes_on_(); }

  // Each is true if the best is now another. Moves that cannot happen are passed over.
  bool attempt(const std::vector<Move>& moves) { return attempt(moves, best_.seed); }
  bool attempt(const std::vector<Move>& moves, std::optional<uint64_t> seed);
  bool adopt(FailingSchedule failing);
  // What `take_moves` and the ending come to, if that is the same failure. It gives false if the
  // system failed.
  std::optional<FailingSchedule> find(std::optional<uint64_t> seed,
                                      const std::function<bool(Execution&)>& take_moves);
  // For another schedule that fails in the same way.
  [[nodiscard]] Shrinker of(FailingSchedule failing) const {
    return {executor_, scope_, std::move(failing), goes_on_};
  }
  // Of the moves that `may_go`, takes out long stretches first, and none shorter than `least`.
  bool remove(const std::function<bool(const Move&)>& may_go, size_t least = 1);

  // Takes out single moves, and the seed, until none can go.
  FailingSchedule finish();

 private:
  Executor& executor_;
  const Scope& scope_;
  FailingSchedule best_;
  const std::function<bool()>& goes_on_;
  bool is_stopped_ = false;
  // Digests of the schedules that were tried and so need not be again.
  std::set<uint64_t> tried_;
};

}  // namespace met
