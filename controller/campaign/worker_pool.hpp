// Threads that each drive a cluster.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace met {

// By affinity and by the control group's quota.
int usable_cores();

class WorkerPool {
 public:
  // Runs `work` on each of `count` threads. It must not throw.
  WorkerPool(int count, const std::function<void()>& work);

  // True once all have returned.
  bool wait_for(std::chrono::milliseconds at_most);

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  int working_;
  // Last, so that they are joined first.
  std::vector<std::jthread> threads_;
};

}  // namespace met
