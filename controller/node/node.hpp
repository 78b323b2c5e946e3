// One running node: its process, its log and its channel.
#pragma once

#include <optional>
#include <string>

#include "node/channel.hpp"
#include "node/disk/disk.hpp"
#include "node/keeper.hpp"
#include "node/program.hpp"
#include "node/scratch.hpp"
#include "support/process.hpp"
#include "support/warnings.hpp"
#include "system/plan.hpp"
#include "trace/verdict.hpp"

namespace met {

struct Launch {
  const System& system;
  const Scratch& scratch;
  int node_count;
  // The node runs in the current folder, writes to our own output, and may exit.
  bool wrapped;
  const Warn& warn;
  // Even a wrapped node writes to a log.
  bool keeps_logs = false;
  // After Ctrl-C, awaiting a step throws Interrupted.
  bool is_interruptible = false;
  Start start{system.seed};
  DiskUse disk_use = DiskUse::kNone;
  std::optional<Date> start_time;
  bool may_be_debugged = false;
  bool becomes_snapshot = false;
};

// On which a client program reads and writes. No connection that the network numbers gets this far.
inline constexpr uint32_t kStandardConnection = 1U << 31U;

// Of a node that starts again within a trace.
struct Restart {
  // From 1; 0 for the first start.
  int count = 0;
  // How far its calendar has moved since the first start.
  int64_t elapsed_ns = 0;
  // Those that it starts under.
  channel::Faults faults{};
  // That of its last life, if it had one.
  const channel::Lasting* lasting = nullptr;
};

// Throws ControlError.
void remove_folder(const NodePlan& plan);

// Empties the node's folder, and writes the files that the system file gives it. Throws
// ControlError.
void prepare_folder(const NodePlan& plan);

// Starts a program under a keeper with the library loaded, and waits for the ends of its steps. It
// tells a crash and a hang, which are the node's failures, from a loss of control, which is ours.
//
// It assumes that the library reports when every thread of the family is idle. Destroying it ends
// the whole family.
class Node {
 public:
  // Starts it in its folder; await the first step. `disk`, if any, is told what it does there, and
  // must outlive it. Throws ControlError.
  Node(const NodePlan& plan, const Launch& launch, const Restart& restart, Disk* disk);

  // A copy of a node that has become a snapshot. It is idle, with no step to await. `files` are
  // those of its folder. Throws ControlError.
  Node(const NodePlan& plan, const Launch& launch, Node& snapshot,
       const std::vector<RemadeFile>& files);

  // For an idle node that was launched for that. Returns why it cannot, or else takes no more
  // steps.
  std::string become_snapshot();

  [[nodiscard]] int number() const { return number_; }
  Channel& channel() { return channel_; }

  // False if the node ended or stopped; `channel().outputs()` holds either way. Throws Failed for a
  // hang, and ControlError if control is lost.
  bool await_step();

  // At its crash point, where it waits to be killed.
  [[nodiscard]] bool has_stopped() const { return has_stopped_; }
  // Of a node that has ended.
  [[nodiscard]] int wait_status() const { return channel_.segment().fate_detail; }
  [[nodiscard]] Failure crash() const;

  // The last lines of its output, safe to print, under a heading.
  [[nodiscard]] std::string log_tail() const;

  // As in outside_sources.hpp.
  [[nodiscard]] std::string outside_sources() const;
  // Of a node that runs: the ancestor of all its processes.
  [[nodiscard]] pid_t keeper_id() const { return keeper_->id(); }
  // For a node that a debugger may stop for any length of time.
  void never_time_out() { timeout_ = std::chrono::nanoseconds::max(); }

  // Tells it to end. Only the destructor waits for that.
  void stop() { lifeline_.close(); }
  // Ends it at once, with no chance to clean up, and waits for that.
  void kill();

 private:
  StepEnd await_in_slices();
  void require_control(StepEnd end);

  int number_;
  std::string title_;
  const Warn& warn_;
  Program program_;
  std::chrono::nanoseconds timeout_;
  bool is_interruptible_;
  bool has_stopped_ = false;
  Channel channel_;
  Descriptor log_;
  // Before `lifeline_`, which must close first for the keeper to end.
  std::optional<Keeper> keeper_;
  Descriptor lifeline_;
};

}  // namespace met
