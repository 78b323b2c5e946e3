// Executes wanted histories on the real nodes, thousands of steps to one wake-up.
#pragma once

#include <bitset>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "cluster/step_queue.hpp"
#include "sharing/histories.hpp"
#include "sharing/step_interpreter.hpp"

namespace met {

// A history to execute, and after how many of its inputs to inspect the node, wanted or not.
struct PlannedHistory {
  HistoryId leaf = 0;
  std::bitset<kMaxSharedSteps + 1> inspections;
};

// By node, from 0.
using Batch = std::vector<std::vector<PlannedHistory>>;

// Queues each history on its node after a reset, with no wait in between, and then reads the
// outputs into the records. A step that has a record already must give the same bytes again.
//
// It assumes that a history's inputs are all that its node needs, so nodes are driven one by one.
class Batcher {
 public:
  // `max_bytes` is the records' share of memory, which one batch may exceed for a while.
  Batcher(Cluster& cluster, Histories& histories, StepInterpreter& interpreter, size_t max_bytes)
      : cluster_(cluster),
        histories_(histories),
        interpreter_(interpreter),
        max_bytes_(max_bytes) {}

  // Executes wanted histories, each from a reset, and records what came of them. Stops early at an
  // irregular outcome, when full, or once `goes_on` is false; ask again for what is then still
  // unknown. Returns the steps executed. Throws ControlError if a step differs from its record.
  uint64_t execute_wanted(const std::function<bool()>& goes_on);
  // The same for histories that are known already. False unless all were executed as recorded.
  bool execute_all(const Batch& batch, const std::function<bool()>& goes_on);
  // The records are far beyond their share, so nothing more is executed.
  [[nodiscard]] bool is_full() const;
  // Of the last call.
  [[nodiscard]] uint64_t steps() const { return steps_; }

 private:
  // A step that is queued, and what its outputs are for.
  struct Slot {
    enum class Kind : uint8_t { kInput, kInspection, kReset };
    HistoryId history;
    Kind kind;
    // Which of the node's inspection or reset requests.
    uint16_t request = 0;
  };

  // False if the cluster had to be stopped.
  bool execute(int node, std::span<const PlannedHistory> batch);
  void queue_reset(StepQueue& queue, int node);
  void queue_history(StepQueue& queue, int node, const PlannedHistory& planned);
  void queue_inspection(StepQueue& queue, int node, HistoryId id);

  // Each is false if the node is no longer as a shared step leaves it.
  bool record_outcome(int node, HistoryId id, std::string_view outputs);
  bool record_inspection(int node, const Slot& slot, std::string_view outputs);
  bool record_reset(int node, const Slot& slot, std::string_view outputs);
  // `crash` is nothing for a hang.
  void record_trouble(int node, const Slot& slot, const std::optional<Failure>& crash);
  RecordedInspection interpret_inspection(int node, std::string_view outputs);

  Cluster& cluster_;
  Histories& histories_;
  StepInterpreter& interpreter_;
  size_t max_bytes_;
  // Of the node whose batch is under way.
  uint32_t inspection_connection_ = 0;
  std::vector<Slot> slots_;
  std::vector<HistoryId> path_;
  // The outputs of the inspection under way, and where those of each request end.
  std::string inspection_;
  std::vector<size_t> inspection_ends_;
  // By request: the last answer to a reset, which needs no second look.
  std::vector<std::string> good_resets_;
  uint64_t steps_ = 0;
};

}  // namespace met
