// A cluster and the steps that brought it to where it is. It prints nothing.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "check/assessment.hpp"
#include "check/executor.hpp"
#include "report/recorder.hpp"

namespace met {

// What one step did.
struct Effects {
  std::vector<Reply> replies;
  std::vector<Incident> incidents;
  size_t sent = 0;
  size_t delivered = 0;
  size_t lost = 0;
  // Messages with a higher id were sent in this step.
  int last_earlier_message = 0;
  std::optional<Failure> failure;
  // Of the step's own checks of the nodes.
  std::vector<Unjudged> unjudged;
};

struct TakenStep {
  Step step;
  // Which step of the loaded trace it is, unless it was made by hand.
  std::optional<size_t> in_trace;
  // To a request, within its own step.
  std::optional<std::string> reply;
  std::optional<Failure> failure;
  // Of all messages and replies up to here, to tell whether a replay repeats them.
  Digest traffic;
};

// A replay that did not go as the steps first did.
struct Departure {
  // How many steps went as before.
  size_t steps_repeated = 0;
  // Those that no longer apply are cut from the history.
  size_t steps_lost = 0;
};

// Takes steps by hand or from a loaded trace, under the same judge as `run`, and remembers them. It
// goes on after a failed check, and stops only after a crash or a hang.
//
// It goes back by starting the nodes again and replaying, so it assumes that they repeat
// themselves, and says where they do not.
class Session final : private Observer {
 public:
  // `trace` may have no steps. Starts the nodes; throws ControlError.
  Session(Cluster& cluster, Trace trace);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session() override;

  [[nodiscard]] Cluster& cluster() const { return cluster_; }
  [[nodiscard]] const std::vector<TakenStep>& history() const { return history_; }
  [[nodiscard]] const Trace& loaded() const { return loaded_; }
  // The history, with what its steps expect.
  [[nodiscard]] Trace as_trace() const;
  [[nodiscard]] Recording recording() const { return recorder_->recording(); }
  [[nodiscard]] std::optional<Failure> first_failure() const;

  // What `run` would make of the history if it ended here with no failure. A history that has
  // checked nothing, or stops short of the loaded trace's end, claims no pass and so needs no
  // verdict.
  Assessment assessment();

  [[nodiscard]] size_t next_in_trace() const { return next_in_trace_; }
  [[nodiscard]] bool has_trace_left() const { return next_in_trace_ < loaded_.steps.size(); }
  // Whether events were added to the loaded trace, or left out of it.
  [[nodiscard]] bool has_left_trace() const;
  // Used neither in the history nor in the loaded trace.
  [[nodiscard]] int new_request_number() const;

  // A listener sees what new steps do, and nothing of a replay.
  void add_listener(Observer& listener) { listeners_.push_back(&listener); }
  void remove_listener(Observer& listener) { std::erase(listeners_, &listener); }

  // Each takes a step. They throw InputError, and take none, if the event does not fit the system.
  Effects take(Event event, std::optional<Expectation> expected = std::nullopt);
  // A step whose message is gone, because the session has left the trace, is skipped.
  std::optional<Effects> take_from_trace();
  // Ends early, as a shorter event, at the first instant at which `is_enough` holds.
  Effects pass_time(PassTime time, const std::function<bool()>& is_enough);
  // Replaces the last step's request, which differs only in what it expects, and checks it.
  std::optional<Failure> expect_of_last_request(Request request);

  // Throws Failed too.
  std::shared_ptr<const State> inspect(int node);
  // By itself and with no signal, at any time since the start.
  [[nodiscard]] bool has_node_exited() const { return has_node_exited_; }
  // False after a restart that failed: the cluster must then not be looked at.
  [[nodiscard]] bool has_nodes() const { return has_nodes_; }
  [[nodiscard]] bool is_halted() const { return halted_by_.has_value(); }
  // Throws InputError after a crash or hang.
  void require_running() const;

  // Restarts the nodes and takes the first `count` steps again. `on_stopped` runs in between.
  std::optional<Departure> go_back_to(size_t count, const std::function<void()>& on_stopped);

 private:
  void on_step(int node, int cause, const NodeInput& input, std::string_view outputs) override;
  void on_sent(const Message& message) override;
  void on_delivered(const Message& message) override;
  void on_lost(const Message& message) override;
  void on_reply(const Reply& reply) override;
  void on_incident(const Incident& incident) override;

  void start();
  void note_exits();
  void forget_last_step();
  void halt_if_fatal(const Failure& failure);
  // Runs `work`, then the step's checks, and adds the step to the history.
  Effects record(TakenStep& taken, const Event& event, const std::function<void()>& work);
  Effects apply(TakenStep taken);

  Cluster& cluster_;
  Executor executor_{cluster_};
  Trace loaded_;
  std::shared_ptr<TraceStorage> storage_ = std::make_shared<TraceStorage>();
  std::vector<TakenStep> history_;
  size_t next_in_trace_ = 0;
  std::optional<Recorder> recorder_;
  std::vector<Observer*> listeners_;
  // Why no further step can be taken.
  std::optional<std::string> halted_by_;
  bool has_nodes_ = false;
  bool has_node_exited_ = false;

  // Since the start.
  Counts counts_;
  Effects effects_;
  Digest traffic_;
  Digest traffic_at_start_;
  int last_message_ = 0;
};

}  // namespace met
