// Makes a failing schedule as short as it can be.
#pragma once

#include <atomic>
#include <functional>

#include "explore/trials.hpp"

namespace met {

// Holds the shortest schedule so far in which the same check fails at the same place, and tries
// others in its stead. Once `goes_on` is false, or control is lost, every try fails at once.
class Shrinker {
 public:
  using Candidate = std::function<std::vector<Move>(size_t index)>;

  // All must outlive it. `goes_on` and the functions below may be called on any thread.
  Shrinker(Trials& trials, const Scope& scope, FailingSchedule failing,
           const std::function<bool()>& goes_on);

  [[nodiscard]] const FailingSchedule& best() const { return best_; }
  [[nodiscard]] size_t size() const { return best_.trace.steps.size(); }
  [[nodiscard]] bool goes_on() const { return !is_stopped_ && goes_on_(); }

  // Tries the candidates from `first` to before `end`, and gives the one that has become the best.
  // Moves that cannot happen are passed over.
  std::optional<size_t> attempt(size_t first, size_t end, const Candidate& candidate);
  // Of the moves that `may_go`, takes out long stretches first, and at last single ones.
  bool remove(const std::function<bool(const Move&)>& may_go);
  // In a simulation, makes one wait of several in a row.
  bool join_waits();
  // Spells out what the faults' seeds came to, which makes them less prone to shift as moves go.
  bool pin_faults();
  // Takes nodes, kept changes, holds and the like out of the faults.
  bool simplify_faults();
  // Takes it if it is no longer.
  void adopt(FailingSchedule failing);

  // What `take_moves` and the ending come to, if that is the same failure. It gives false if the
  // system failed.
  std::optional<FailingSchedule> find(Executor& executor, std::optional<uint64_t> seed,
                                      const std::function<bool(Execution&)>& take_moves);
  // For another schedule that fails in the same way.
  [[nodiscard]] Shrinker of(FailingSchedule failing) const {
    return {trials_, scope_, std::move(failing), goes_on_};
  }

  // Takes out single moves, parts of faults and the seed, until none can go.
  FailingSchedule finish();

 private:
  std::optional<size_t> attempt(size_t first, size_t end, const Candidate& candidate,
                                std::optional<uint64_t> seed);
  [[nodiscard]] bool is_no_longer(const FailingSchedule& failing) const;

  Trials& trials_;
  const Scope& scope_;
  FailingSchedule best_;
  const std::function<bool()>& goes_on_;
  std::atomic<bool> is_stopped_ = false;
  // Digests of the schedules that were tried, and so need not be again.
  std::set<uint64_t> tried_;
};

}  // namespace met
