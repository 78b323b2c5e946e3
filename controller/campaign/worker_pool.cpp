#include "campaign/worker_pool.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace met {
namespace {

std::vector<int> allowed_cores() {
  cpu_set_t set;
  CPU_ZERO(&set);
  // Of the main thread, as a job that starts further ones is itself kept on one core.
  sched_getaffinity(getpid(), sizeof set, &set);
  std::vector<int> cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &set)) cores.push_back(core);
  }
  return cores;
}

// A job and its nodes, which inherit this, take turns and never run at once. On one core they
// share its caches, and stay out of the other jobs' way.
void stay_on(int core) {
  cpu_set_t set;
  CPU_ZERO(&set);
  CPU_SET(core, &set);
  sched_setaffinity(0, sizeof set, &set);
}

}  // namespace

int usable_cores() {
  auto cores = std::max<int64_t>(1, std::ssize(allowed_cores()));
  std::ifstream limit("/sys/fs/cgroup/cpu.max");
  int64_t quota = 0;
  int64_t period = 0;
  if (limit >> quota >> period && quota > 0 && period > 0) {
    cores = std::min(cores, (quota + period - 1) / period);
  }
  return static_cast<int>(cores);
}

WorkerPool::WorkerPool(int count, const std::function<void()>& work) : working_(count) {
  // From the core that Linux chose for us, so that runs side by side tend to take different ones.
  std::vector<int> cores = allowed_cores();
  std::ranges::rotate(cores, std::ranges::find(cores, sched_getcpu()));
  for (int i = 0; i < count; ++i) {
    threads_.emplace_back([this, work, core = cores.empty() ? -1 : cores[i % cores.size()]] {
      if (core >= 0) stay_on(core);
      work();
      const std::scoped_lock lock(mutex_);
      --working_;
      changed_.notify_all();
    });
  }
}

bool WorkerPool::wait_for(std::chrono::milliseconds at_most) {
  std::unique_lock lock(mutex_);
  return changed_.wait_for(lock, at_most, [&] { return working_ == 0; });
}

}  // namespace met
