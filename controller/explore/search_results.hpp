// What the jobs of an exploration have come to.
#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "explore/execution.hpp"

namespace met {

// Equal for failures that look like one cause: the check and the first place or message, without
// the numbers of nodes, requests and list items.
std::string symptom_of(const Failure& failure);

struct FailureGroup {
  FailingSchedule shortest;
  uint64_t count = 0;
};

// For any thread.
class SearchResults {
 public:
  SearchResults(bool keep_going, bool keeps_final_states, bool keeps_history)
      : keep_going_(keep_going),
        keeps_final_states_(keeps_final_states),
        keeps_history_(keeps_history) {}

  // Counts a failure. True if it is worth shrinking, after which it goes to `add_shrunk`.
  bool count(const Failure& failure);
  // Nothing if none has been counted.
  std::optional<std::chrono::steady_clock::time_point> first_failure_time();
  void add_shrunk(const Failure& original, FailingSchedule shrunk);
  // By the symptom after shrinking, shortest first.
  std::vector<FailureGroup> groups();

  // Keeps the states of the scope's inspected nodes, if they are wanted.
  void add_final_state(const std::function<Value(int node)>& state_of, const Scope& scope);
  // Each as a line of JSON, sorted.
  std::string final_states();

  // Keeps that of the last simulated run, if one is wanted.
  void keep_history(const std::function<std::string()>& lines);
  std::string history();

  void add_counts(const Counts& counts);
  Counts counts();

  // The first error counts, and stops all.
  void abort(std::exception_ptr error);
  std::exception_ptr error();

  std::atomic<bool> is_stopped = false;
  std::atomic<bool> was_cut_short = false;
  std::atomic<uint64_t> failed = 0;
  std::atomic<uint64_t> exhaustive = 0;
  std::atomic<uint64_t> sampled = 0;
  std::atomic<uint64_t> audited = 0;
  // These four are of simulated runs. The last says that one has passed.
  std::atomic<uint64_t> operations = 0;
  std::atomic<uint64_t> faults = 0;
  // Those in which no change succeeded before the ending.
  std::atomic<uint64_t> unserved = 0;
  std::atomic<bool> has_served = false;
  // Those that there are, and those that were taken.
  std::atomic<uint64_t> crash_points = 0;
  std::atomic<uint64_t> crash_points_taken = 0;

 private:
  struct Symptom {
    uint64_t count = 0;
    std::vector<FailingSchedule> shrunk;
  };

  std::mutex mutex_;
  bool keep_going_;
  bool keeps_final_states_;
  bool keeps_history_;
  std::string history_;
  std::optional<std::chrono::steady_clock::time_point> first_failure_time_;
  // By the symptom before shrinking.
  std::map<std::string, Symptom> symptoms_;
  std::set<std::string> final_states_;
  Counts counts_;
  std::exception_ptr error_;
};

}  // namespace met
