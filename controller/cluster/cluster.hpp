// The system under test, as every driver sees it.
#pragma once

#include <sys/types.h>

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cluster/listeners.hpp"
#include "cluster/observer.hpp"
#include "cluster/received_requests.hpp"
#include "cluster/state.hpp"
#include "node/scratch.hpp"
#include "system/plan.hpp"

namespace met {

class Deployment;
class Inspector;
class Mapping;
class StepLog;
class StepQueue;
struct StartSnapshot;
class StepReader;

struct ClusterOptions {
  Warn warn = [](const std::string& /*warning*/) {};
  // For `wrap`: nodes run in the current folder, write to our output, may exit, and are not
  // awaited or set up.
  bool wrapped = false;
  // Wrapped nodes write to logs too, as others do.
  bool keeps_logs = false;
  // After Ctrl-C, whatever runs a step throws Interrupted.
  bool is_interruptible = false;
  // That of the traces that it will take.
  std::optional<Date> start_time;
  // gdb may attach to a node, so the library takes no short cut that would hide its threads.
  bool may_be_debugged = false;
};

// What came of an event at once.
struct Applied {
  // To a request, within its own step.
  std::optional<std::string> reply;
  bool is_refusal = false;
  bool sent_messages = false;
  // False for an operation whose node took no connection.
  bool was_sent = true;
  // False for a fault that changed nothing.
  bool has_effect = true;
  uint64_t delivered = 0;
};

// Applies events to a system's nodes, and shows where that has left them. It checks no expectation:
// that is the judge's job. Drivers use this class and nothing behind it.
//
// It is for one thread at a time, and all but `reset`, `restart` and the methods about the system
// file need nodes that have been started. Methods throw Failed when a node crashes or hangs or an
// event cannot happen, InputError when a trace and the system file do not fit, and ControlError
// when the nodes cannot be started or controlled. After any of these it needs a reset.
class Cluster {
 public:
  // Starts nothing until `reset` or `restart`. `system` must outlive it.
  Cluster(const System& system, int node_count, ClusterOptions options = {});
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  ~Cluster();

  // The system file, applied to these nodes. They count from 1.
  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] int node_count() const { return static_cast<int>(plans_.size()); }
  [[nodiscard]] const NodePlan& plan(int node) const { return plans_[node - 1]; }
  // Throws InputError if there is no such node.
  void require_node(int node) const;
  // How it is encoded, and its reply. That is as its node's plan says, unless a client program has
  // it.
  [[nodiscard]] const ClientSettings& protocol_of(const Request& request) const;
  [[nodiscard]] const ClientSettings& protocol_of(const Reply& reply) const;
  RequestWords words_of(const Request& request);
  // These two are valid until the next call of either.
  const std::string& bytes_of(const Request& request, const Owner& owner);
  const State& expected_state(const Value& state, const Owner& owner);

  void warn(const std::string& warning) const { options_.warn(warning); }
  // Throws ControlError if the nodes' disk is full.
  void require_room() const { scratch_.require_room(); }
  // Null for none. It sees set-up and resets too.
  void set_observer(Observer* observer);
  [[nodiscard]] Observer* observer() const { return observer_; }

  // Nothing is the default.
  [[nodiscard]] std::optional<Date> start_time() const {
    return start_time_for(system_, options_.start_time);
  }

  // These three are over all restarts. Queued steps are not counted.
  [[nodiscard]] uint64_t steps_executed() const;
  [[nodiscard]] StatesSeen states_seen() const;
  // Of the ports that "peers" has a rule for, those that were used.
  [[nodiscard]] std::set<int> ports_used() const;

  // Back to where traces begin, with new processes.
  void restart() { restart({system_.seed}); }
  void restart(Start start);
  // The same, but with copies of a snapshot once that start has been asked for twice in a row.
  void reset_to(Start start);
  // Back there by the system file's reset, where that will do. It will not for a trace that uses
  // the disk, as the last one may have left unsynced changes.
  void reset(DiskUse use = DiskUse::kNone);
  // From their next start on, which the next reset is if need be. Wrapped nodes are never followed.
  void follow_disks(DiskUse use);
  // Ends the nodes, so that the next reset restarts them.
  void stop();
  // Whether the last reset started new processes, or copied them from their start.
  [[nodiscard]] bool is_fresh() const { return resets_ == 0; }

  // The same, but not copied.
  [[nodiscard]] bool has_just_started() const { return is_fresh() && !is_copy_; }

  // It is called after each step that a message or a timer makes a node take, and may inspect.
  // Empty for none.
  void after_each_step(const std::function<void()>& call);
  // Of a `recover` event, this only ends the latency: the rest takes a judge.
  // Time that passes stops at the first instant at which `is_enough`, if given, holds.
  Applied apply(const Event& event, const Owner& owner = nullptr,
                const std::function<bool()>& is_enough = {});
  // What faults have done since the last call, also in an event that threw.
  std::vector<Incident> take_incidents();
  // Moves the clock to the next deadline and runs that node. False if no timer is set.
  bool run_next_timer();
  // Why the fault cannot happen now, if so.
  [[nodiscard]] std::optional<Failure> obstacle_to(const Fault& fault) const;

  // The nodes.
  [[nodiscard]] bool is_down(int node) const;
  [[nodiscard]] bool is_paused(int node) const;
  [[nodiscard]] bool is_running(int node) const { return !is_down(node) && !is_paused(node); }
  // Whether it may not answer, as a fault holds one of its threads or has just failed one of its
  // calls.
  [[nodiscard]] bool is_held_up(int node) const;
  // Whether it is down for having reached a crash point, or having exited over a failed call.
  [[nodiscard]] bool is_ended_by_fault(int node) const;
  // Whether any fault is set that acts inside its steps.
  [[nodiscard]] bool has_fault_inside(int node) const;
  // How many more calls take it to its crash point, or 0 if it has none.
  [[nodiscard]] uint32_t calls_until_crash(int node) const;
  // As Disk::describe_unsynced. Throws InputError if its disk is not followed.
  [[nodiscard]] std::vector<std::string> describe_unsynced(int node, bool is_strict) const;
  // Of a node that is down.
  [[nodiscard]] int wait_status(int node) const;
  [[nodiscard]] int64_t now_ns() const;
  // On the node's own clock, or channel::kNever.
  [[nodiscard]] int64_t deadline_ns(int node) const;
  std::shared_ptr<const State> inspect(int node);
  // Null if the node gives no state now, as when it is down or still starting.
  std::shared_ptr<const State> try_inspect(int node);
  [[nodiscard]] int restarts_of(int node) const;
  // Null unless the node has been inspected, and has neither run nor seen time pass since.
  [[nodiscard]] std::shared_ptr<const State> last_inspection(int node) const;
  // What it may have learnt of the real machine, in indented lines for a report.
  [[nodiscard]] std::string outside_sources(int node) const;
  // Of a node that is not down: the parent of its processes, and the first of those.
  [[nodiscard]] pid_t keeper_id(int node) const;
  [[nodiscard]] pid_t first_process_id(int node) const;
  // For a node that a debugger may stop for any length of time.
  void never_time_out(int node);

  // The network.
  [[nodiscard]] const std::deque<Message>& pending() const;
  [[nodiscard]] std::optional<Message> unfinished_message() const;
  [[nodiscard]] const ReceivedRequests& received() const;
  [[nodiscard]] const Listeners& listeners() const;
  [[nodiscard]] bool is_cut(int from, int to) const;
  [[nodiscard]] size_t connections_between(int one, int other) const;

  // The clients.
  [[nodiscard]] bool takes_clients(int node) const;
  // Whether that request's reply can still come.
  [[nodiscard]] bool awaits(int request) const;
  // Since the reset, in order: first replies that came after their request's own step, and all
  // that followed a first reply.
  [[nodiscard]] const std::vector<Reply>& late_replies() const;
  [[nodiscard]] const std::vector<Reply>& extra_replies() const;

  // The rest is for a driver that queues steps ahead. It calls this first, which also resets. It
  // queues only after a reset, and may leave a node in any state that the reset requests undo.
  void prepare_for_queues();
  StepQueue queue_for(int node);
  [[nodiscard]] StepReader step_reader() const;
  // These are 0 if no such connection is open.
  [[nodiscard]] uint32_t client_connection(int node) const;
  [[nodiscard]] uint32_t inspection_connection(int node) const;
  // Whether the node has turned out to answer inspections on the clients' connection alone.
  [[nodiscard]] bool inspects_as_client(int node) const;
  // The bytes of the system file's own requests.
  [[nodiscard]] const std::vector<std::string>& inspection_of(int node) const;
  [[nodiscard]] const std::vector<std::string>& reset_of(int node) const;
  // From the replies to an inspection, joined by `add_reply`. Throws Failed if they hold no state.
  std::shared_ptr<const State> state_from(int node, std::string_view replies);
  // The driver is about to send the reset requests this many times to one node.
  void count_queued_resets(uint64_t count);
  [[nodiscard]] uint64_t resets_until_restart() const;
  // Throws ControlError unless the reply accepts that one of the node's reset requests.
  void require_reset_done(int node, size_t request, const std::optional<std::string>& reply) const;

 private:
  void send(const Request& request, const Owner& owner, Applied& applied);
  void send_operation(const Request& request, const Owner& owner, Applied& applied);
  void deliver(const Delivery& delivery);
  // With no snapshot the nodes are started, and `log`, if any, gets the steps of their set-up.
  void deploy(Start start, StartSnapshot* snapshot, StepLog* log = nullptr);
  void take_snapshot(Start start);
  void audit_last_copy();
  void give_up_snapshots(const std::string& reason);
  void reset_by_requests();
  void require_disks(DiskUse use) const;

  const System& system_;
  ClusterOptions options_;
  Scratch scratch_;
  std::vector<NodePlan> plans_;
  std::unique_ptr<Mapping> mapping_;
  std::unique_ptr<Inspector> inspector_;
  // At the start, where all traces must find the same connections. Otherwise at the first
  // inspection, up to which a node then runs as if there were none.
  bool connects_inspections_;
  Observer* observer_ = nullptr;
  // These two are before `deployment_`, which uses them.
  std::unique_ptr<StartSnapshot> snapshot_;
  // Of a copy that is to be held against a fresh start.
  std::unique_ptr<StepLog> audited_steps_;
  std::optional<Start> last_asked_;
  bool may_use_snapshots_;
  bool is_copy_ = false;
  std::unique_ptr<Deployment> deployment_;
  // These two are of the nodes before the last restart.
  uint64_t earlier_steps_ = 0;
  std::set<int> earlier_ports_;
  uint64_t resets_ = 0;
  Start start_;
  DiskUse disk_use_ = DiskUse::kNone;
  // Nothing when steps have been queued since.
  std::optional<uint64_t> steps_at_start_;
};

}  // namespace met
