// One start of a system's nodes.

#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "cluster/clients.hpp"
#include "cluster/network.hpp"
#include "cluster/received_requests.hpp"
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
  void crash(int number);
  // Crashes it first if it runs.
  void restart(int number);
  bool pause(int number);
  void resume(int number);
  void skew(int number, int64_t by_ns);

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
  };

  Member& member(int number) { return members_[number - 1]; }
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

  Launch launch_;
  Observer* observer_ = nullptr;
  Network network_;
  // The nodes, and then the programs. It has room for all from the start, so none ever moves.
  std::vector<Member> members_;
  std::deque<NodePlan> program_plans_;
  std::function<void()> after_step_;
  ReceivedRequests received_;
  std::deque<QueuedInput> client_closings_;
  std::vector<Reply> late_replies_;
  std::vector<Reply> extra_replies_;
  size_t extra_bytes_ = 0;
  int64_t now_ns_ = 0;
  uint64_t steps_ = 0;
  uint64_t deliveries_ = 0;
  uint32_t inspection_connections_ = 0;
  int timers_at_now_ = 0;
  bool disturbed_ = false;
};

}  // namespace met
