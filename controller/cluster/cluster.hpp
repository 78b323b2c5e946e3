// The system under test, as every driver sees it: apply an event, list what is pending, inspect,
// reset. For one thread at a time.
//
// Methods throw Failed when the system fails a check, InputError when a trace and the system file
// do not fit, and ControlError when the nodes cannot be started or controlled.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cluster/client_history.hpp"
#include "cluster/deployment.hpp"
#include "cluster/mapping.hpp"

namespace met {

struct ClusterOptions {
  Warn warn = [](const std::string& /*warning*/) {};
  // For `wrap`: nodes run in the current folder, write to our output, may exit, and are not
  // awaited or set up.
  bool wrapped = false;
  // Wrapped nodes write to logs too, as others do.
  bool keeps_logs = false;
  // After Ctrl-C, whatever runs a step throws Interrupted.
  bool is_interruptible = false;
};

class Cluster {
 public:
  // Starts nothing until `reset` or `restart`. `system` must outlive it.
  Cluster(const System& system, int node_count, ClusterOptions options = {});
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;

  [[nodiscard]] const System& system() const { return system_; }
  [[nodiscard]] int node_count() const { return static_cast<int>(plans_.size()); }
  [[nodiscard]] const NodePlan& plan(int node) const { return plans_[node - 1]; }
  void warn(const std::string& warning) const { options_.warn(warning); }
  // Throws InputError if there is no such node.
  void require_node(int node) const;
  // Throws ControlError if the nodes' disk is full.
  void require_room() const { scratch_.require_room(); }
  Mapping& mapping() { return mapping_; }
  // The running nodes, until the next restart.
  Deployment& deployment() { return *deployment_; }
  // Null for none. It sees set-up and resets too.
  void set_observer(Observer* observer);
  [[nodiscard]] Observer* observer() const { return observer_; }
  // Steps that nodes have taken through `deployment`'s methods, over all restarts.
  [[nodiscard]] uint64_t steps_executed() const;

  // Back to where traces begin, with new processes.
  void restart();
  // Back there by the system file's reset, where that will do.
  void reset();
  // Ends the nodes, so that the next reset restarts them.
  void stop();
  // Whether the last reset started new processes.
  [[nodiscard]] bool is_fresh() const { return resets_ == 0; }

  // For a driver that queues steps on the nodes' channels itself. It leaves the nodes in any state
  // that the reset requests undo, after sending those this many times to one node.
  void count_outside_resets(uint64_t count);
  [[nodiscard]] uint64_t resets_until_restart() const;
  // Throws ControlError unless the reply accepts that one of the node's reset requests.
  void require_reset_done(int node, size_t request, const std::optional<std::string>& reply) const;

  // Also checks a request's `accepted`, `reply` and `reply_must`.
  void apply(const Event& event, const Owner& owner = nullptr);
  // Whether the last request was refused at once and sent nothing.
  [[nodiscard]] bool was_refused_at_once() const { return was_refused_at_once_; }
  [[nodiscard]] const std::deque<Message>& pending() const;
  std::shared_ptr<const State> inspect(int node);
  // Null unless the node's last step was an inspection.
  [[nodiscard]] std::shared_ptr<const State> last_inspection(int node) const;
  void check(const Expectation& expected, const Owner& owner = nullptr);

 private:
  struct Inspected {
    uint64_t at_steps = 0;
    std::shared_ptr<const State> state;
  };

  void perform(const Event& event, const Owner& owner);
  void send(const Request& request, const Owner& owner);
  void deliver(const Delivery& delivery);
  void reset_by_requests();
  [[nodiscard]] std::vector<int> nodes_to_check(const Expectation& expected) const;
  void require_same(int one, int other);
  void check_agreement(const std::vector<int>& nodes);
  void check_later_replies(const LaterReplies& expected) const;
  void ask_checker(const std::vector<int>& nodes);

  const System& system_;
  ClusterOptions options_;
  Scratch scratch_;
  std::vector<NodePlan> plans_;
  Mapping mapping_;
  ClientHistory history_;
  std::unique_ptr<HelperProgram> checker_;
  bool was_refused_at_once_ = false;
  Observer* observer_ = nullptr;
  std::unique_ptr<Deployment> deployment_;
  std::vector<Inspected> inspected_;
  uint64_t earlier_steps_ = 0;
  uint64_t resets_ = 0;
  // Nothing when nodes were driven from outside.
  std::optional<uint64_t> steps_at_start_;
};

}  // namespace met
