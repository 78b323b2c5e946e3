// One start of a system's nodes.

#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "cluster/clients.hpp"
#include "cluster/incident.hpp"
#include "cluster/network.hpp"
#include "cluster/received_requests.hpp"
#include "cluster/start_snapshot.hpp"
#include "node/node.hpp"

namespace met {

// Runs the nodes' steps, one node at a time, and owns their clock. It passes what they write to the
// clients and the network, and gives them what those two hand back. A workload's client programs
// take their steps in the same way, under numbers above the nodes'.
//
// It assumes that a node does nothing between its steps. Methods that run a step throw Failed for
// a crash or hang, and ControlError if control is lost. Only Cluster and its set-up use it.
class Deployment {
 public:
  // `plans` and all that `launch` refers to must outlive it.
  Deployment(const std::vector<NodePlan>& plans, const Launch& launch);
  ~Deployment();

  void set_observer(Observer* observer);
  // Starts every node and runs it until it is first idle. Only then routes their connections.
  void start();

  // The same with copies of the snapshot's nodes. Until the set-up is over, they take no step: its
  // log answers for them. It must outlive them.
  void start_from(StartSnapshot& snapshot);
  // After the set-up, whose steps were logged. Gives the nodes away, or else says why it cannot.
  // Either way this is then of no more use.
  std::string move_into(StartSnapshot& snapshot);

  // Adds the nodes' steps to it, up to the first thing that is no step: a node's end, a fault
  // inside it, or a queue. Null for none.
  void log_steps(StepLog* log) { step_log_ = log; }
  // Gives the nodes the inputs of a log, past the network and the clients, which are then of no
  // more use. Returns the first step in which a node answers otherwise, as it was now.
  std::optional<StepLog::Step> repeat_steps(const StepLog& log);

  // Nodes count from 1.
  Node& node(int number) { return *member(number).node; }
  [[nodiscard]] const Clients& clients(int number) const { return members_[number - 1].clients; }
  [[nodiscard]] const Network& network() const { return network_; }
  [[nodiscard]] int64_t now_ns() const { return now_ns_; }
  // The time that the node will see in its next step.
  [[nodiscard]] int64_t clock_of(int number) const;
  [[nodiscard]] bool has_ended(int number) const { return members_[number - 1].ended; }
  [[nodiscard]] int restarts_of(int number) const { return members_[number - 1].restarts; }
  [[nodiscard]] bool has_restarted(int number) const { return restarts_of(number) != 0; }
  [[nodiscard]] bool is_paused(int number) const { return members_[number - 1].paused; }
  [[nodiscard]] ReceivedRequests& received() { return received_; }
  // Of the steps that a node has taken, and of all.
  [[nodiscard]] uint64_t steps_of(int number) const { return members_[number - 1].steps; }
  [[nodiscard]] uint64_t steps() const { return steps_; }
  [[nodiscard]] uint64_t deliveries() const { return deliveries_; }

  [[nodiscard]] bool takes_clients(int number) const;
  // One on which the caller can send, opened if need be. Nothing if the node takes none.
  std::optional<uint32_t> try_connection(int number, const Caller& caller);
  // The same, but throws Failed.
  uint32_t connection(int number, const Caller& caller = {});
  void close(int number, uint32_t connection);
  // Sends the bytes. Returns the reply if that comes before any delivery. A node that is down gives
  // none.
  std::optional<std::string> request(int number, int cause, std::string_view bytes,
                                     const Caller& caller = {});
  // Gives the line to that client's program, which is started if need be, for that node.
  std::optional<std::string> ask_program(const std::string& client, int number, int cause,
                                         std::string_view line);
  // Closes the connections on which that client still waits, or ends its program if that does.
  void give_up(const std::string& client);
  [[nodiscard]] bool awaits(int request) const;
  // Takes the replies that came in later steps than their requests.
  std::vector<Reply> take_late_replies() { return std::exchange(late_replies_, {}); }
  [[nodiscard]] const std::vector<Reply>& late_replies() const { return late_replies_; }
  // What followed requests' first replies.
  [[nodiscard]] const std::vector<Reply>& extra_replies() const { return extra_replies_; }

  // It is called after each delivery and each timer, and may inspect the nodes. Empty for none.
  void after_each_step(std::function<void()> call) { after_step_ = std::move(call); }
  void set_latency(Latency latency);

  void deliver(size_t index);
  // Delivers in order until nothing is pending but what is stalled, whatever the latency.
  void settle() { deliver_due(channel::kNever); }
  // Moves the clock to the next deadline and runs the node that has it. If there is none by
  // `limit_ns`, returns false, and moves the clock there unless it is kNever.
  bool run_next_timer(int64_t limit_ns);
  // Stops at the first instant at which all that is due has run and `is_enough`, if given, holds.
  void pass_time(int64_t duration_ns, bool delivering, const std::function<bool()>& is_enough = {});

  // Faults, which faults.hpp checks and applies. A result says whether anything changed.
  void drop(size_t index);
  void duplicate(size_t index) { network_.duplicate(index); }
  void reset_connections(int one, int other, const std::vector<uint32_t>& links);
  bool cut(int from, int to);
  bool heal();
  // These two strike all the nodes before any other can notice, and take those that are down too.
  void crash(const std::vector<int>& numbers);
  void lose_power(const std::vector<int>& numbers, const Keeping& keeping);
  // A crash or a power loss that has a point. It waits until the node reaches that or ends.
  void arm(const Fault& fault);
  // Crashes it first if it runs.
  void restart(int number);
  bool pause(int number);
  void resume(int number);
  void skew(int number, int64_t by_ns);
  // For those that act inside the node's steps. All but a crash point outlast a restart.
  [[nodiscard]] const channel::Faults& faults_of(int number) const;
  void change_faults(int number, const std::function<void(channel::Faults&)>& change);
  // Whether it may be waiting for a thread that a fault holds, or to try a failed call again.
  [[nodiscard]] bool is_held_up(int number) const;
  // Whether it is down for having reached a crash point, or having exited over a failed call.
  [[nodiscard]] bool is_ended_by_fault(int number) const {
    return members_[number - 1].is_ended_by_fault;
  }
  // While it is set, no fault acts in the node's steps.
  void set_inspecting(int number, bool is_inspecting) {
    faults_of(member(number)).is_inspection = is_inspecting;
  }
  // Null unless the nodes' disks are followed.
  [[nodiscard]] const Disk* disk_of(int number) const { return members_[number - 1].disk.get(); }
  // Ahead of each event.
  void begin_event();
  // Since the last call.
  std::vector<Incident> take_incidents() { return std::exchange(incidents_, {}); }

  // Whether, since the last rewind, only whole messages and replies crossed existing connections
  // and the clock stood still. Only then can requests restore the start.
  [[nodiscard]] bool is_reusable() const;
  // Forgets what is pending and reseeds the nodes, for the next trace.
  void rewind();
  // Counts the present connections and time as those of the start.
  void mark_start();
  // Tells the node what it has missed of `rewind` and the clock, ahead of its next step.
  void catch_up(int number);

 private:
  struct Member {
    std::unique_ptr<Node> node;
    Clients clients;
    const NodePlan* plan;
    // On its own clock, which is `offset_ns` ahead of ours.
    int64_t told_ns = 0;
    int64_t offset_ns = 0;
    // On its calendar, the time from its first start to its last.
    int64_t booted_ns = 0;
    int restarts = 0;
    uint64_t steps = 0;
    bool needs_rewind = false;
    bool ended = false;
    bool paused = false;
    // What its kernel has taken for it while it is paused.
    std::vector<QueuedInput> deferred;
    // For a client program: whose it is, and the node that its last operation was for.
    std::string client;
    int asked_node = 0;

    // Null if it is not followed. `node` tells it nothing once it has ended.
    std::unique_ptr<Disk> disk;
    // While it is down. Otherwise its segment has them.
    channel::Faults faults{};
    std::optional<Fault> armed;
    uint32_t countdown_before_event = 0;
    // When a fault last made one of its calls fail, in this life.
    std::optional<int64_t> failed_call_ns;
    bool is_ended_by_fault = false;
  };

  Member& member(int number) { return members_[number - 1]; }
  void launch(Member& target, const Restart& restart);
  void queue(Member& target, const NodeInput& input, bool ends_step);
  void recall_step(Member& target);
  [[nodiscard]] bool is_recalling() const {
    return recalled_ != nullptr && steps_recalled_ < recalled_->steps().size();
  }
  void step(int number, int cause, const NodeInput& input);
  void finish_step(Member& target, int cause, const NodeInput& input);
  // A step, and all the prompt inputs that follow from it.
  void run(int number, int cause, const NodeInput& input);
  void run_prompt_inputs();
  std::optional<std::string> send(int number, uint32_t connection, int cause,
                                  std::string_view bytes);
  void deliver_due(int64_t time_ns);
  // To the next timer or, if `delivering`, arrival. False if there is none by `limit_ns`.
  bool advance(int64_t limit_ns, bool delivering);
  void boot_again(Member& target);
  Member& running_program_of(const std::string& client);
  void keep_if_extra(const Reply& reply);

  static channel::Faults& faults_of(Member& target);
  void report(Incident incident);
  // Of its last step. True if it has ended or stopped, and a fault is the reason.
  bool take_incidents_of(Member& target);
  [[nodiscard]] bool has_just_failed_call(const Member& target) const;
  bool await_node(Member& target);
  void end_by_fault(Member& target);
  void kill(Member& target);
  static void note_end(Member& target);
  void lose_unsynced(Member& target, const Keeping& keeping);

  Launch launch_;
  Observer* observer_ = nullptr;
  StepLog* step_log_ = nullptr;
  StepLog* recalled_ = nullptr;
  size_t steps_recalled_ = 0;
  Network network_;
  // The nodes, and then the programs. It has room for all from the start, so none ever moves.
  std::vector<Member> members_;
  std::deque<NodePlan> program_plans_;
  std::function<void()> after_step_;
  ReceivedRequests received_;
  std::deque<QueuedInput> client_closings_;
  std::vector<Reply> late_replies_;
  std::vector<Reply> extra_replies_;
  std::vector<Incident> incidents_;
  size_t extra_bytes_ = 0;
  int64_t now_ns_ = 0;
  uint64_t steps_ = 0;
  uint64_t deliveries_ = 0;
  uint32_t inspection_connections_ = 0;
  int timers_at_now_ = 0;
  bool disturbed_ = false;
};

}  // namespace met
