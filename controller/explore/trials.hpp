// Tries schedules on several clusters at once.
#pragma once

#include <deque>
#include <functional>
#include <optional>

#include "explore/execution.hpp"

namespace met {

// Gives the first of many numbered trials that finds something. Later ones are started before the
// earlier ones are known to find nothing, so the result is the same for any number of jobs.
class Trials {
 public:
  // It may be called on any thread.
  using Trial = std::function<std::optional<FailingSchedule>(size_t index, Executor& executor)>;
  struct Found {
    size_t index = 0;
    FailingSchedule failing;
  };

  // The executor, which must outlive it, serves the first job.
  Trials(Executor& executor, int jobs);

  // Of those from `first` to before `end`. Throws what a trial throws.
  std::optional<Found> find_first(size_t first, size_t end, const Trial& trial);

 private:
  std::deque<Cluster> clusters_;
  std::deque<Executor> further_executors_;
  std::vector<Executor*> executors_;
};

}  // namespace met
