#include "explore/trials.hpp"

#include <atomic>
#include <mutex>

#include "campaign/worker_pool.hpp"

namespace met {

Trials::Trials(Executor& executor, int jobs) : executors_{&executor} {
  const Cluster& model = executor.cluster();
  const Warn warn = [&model](const std::string& warning) { model.warn(warning); };
  for (int job = 1; job < jobs; ++job) {
    clusters_.emplace_back(model.system(), model.node_count(),
                           ClusterOptions{.warn = warn, .is_interruptible = true});
    executors_.push_back(&further_executors_.emplace_back(clusters_.back()));
  }
}

std::optional<Trials::Found> Trials::find_first(size_t first, size_t end, const Trial& trial) {
  std::atomic<size_t> next = first;
  std::atomic<size_t> limit = end;
  std::atomic<size_t> jobs = 0;
  std::mutex mutex;
  std::optional<Found> found;
  std::exception_ptr error;
  const auto work = [&] {
    Executor& executor = *executors_[jobs++];
    try {
      for (size_t index = next++; index < limit; index = next++) {
        std::optional<FailingSchedule> failing = trial(index, executor);
        const std::scoped_lock lock(mutex);
        if (!failing || index >= limit) continue;
        limit = index;
        found = {index, std::move(*failing)};
      }
    } catch (const std::exception&) {
      const std::scoped_lock lock(mutex);
      error = std::current_exception();
      limit = 0;
    }
  };
  if (executors_.size() == 1 || first + 1 >= end) {
    work();
  } else {
    const WorkerPool until_all_return(static_cast<int>(executors_.size()), work);
  }
  if (error) std::rethrow_exception(error);
  return found;
}

}  // namespace met
