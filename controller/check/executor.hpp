// Takes steps on running nodes, under the judge.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "check/client_history.hpp"
#include "check/judge.hpp"
#include "check/story.hpp"
#include "cluster/cluster.hpp"

namespace met {

// An expectation that had nothing to look at, so that it neither held nor failed.
struct Unjudged {
  // From 0.
  size_t step = 0;
  CheckKind check = CheckKind::kConverged;
  // An "agree" beside other checks, as `explore` saves it, leaves its step with a verdict.
  bool rules_out_pass = true;
  bool is_lasting = false;

  [[nodiscard]] std::string_view reason() const;
};

// Joins a cluster and the judge: it applies each event, shows the judge the outcome, and keeps what
// a later check needs, such as the requests that still wait for a reply.
//
// It assumes that every event since `start` has gone through it. `apply` and `check` throw Failed
// for a check that fails, and all that Cluster throws. What the judge has counted stays in the log
// of its counter until the driver keeps that, or the next trace starts.
class Executor {
 public:
  // `cluster` must outlive it.
  explicit Executor(Cluster& cluster) : cluster_(cluster), judge_(cluster.system()) {}

  [[nodiscard]] Cluster& cluster() const { return cluster_; }
  Judge& judge() { return judge_; }

  // Begins a trace, on a cluster that has just been reset.
  void start();
  // Also checks the replies that come of it. `is_enough` is as for Cluster::apply.
  Applied apply(const Event& event, const Owner& owner = nullptr,
                const std::function<bool()>& is_enough = {});
  // After the last event. Returns those of the checks that had nothing to look at.
  std::vector<Unjudged> check(const Expectation& expected, const Owner& owner = nullptr);
  [[nodiscard]] const Story& story() const { return story_; }
  // Of the operations since `start`.
  OperationLog& operations() { return operations_; }
  // By a check that holds from now on, after the last step, by node from 0. Null for one that gave
  // none.
  [[nodiscard]] const std::vector<std::shared_ptr<const State>>& watched_states() const {
    return watched_;
  }
  // Holds a request that has been applied to other expectations.
  std::optional<Failure> check_again(const Request& request,
                                     const std::optional<std::string>& reply);
  // Starts the trace and takes its steps, up to the first that fails. It restarts the nodes if the
  // trace needs their disks followed, and they were not reset for that.
  std::optional<Failure> replay(const Trace& trace);

  // If the trace ended here, in the order of the steps.
  [[nodiscard]] std::vector<Unjudged> unjudged() const;
  // Adds those to the counts. The trace may have no name.
  void add_unjudged(Counts& counts, const std::string& trace_name) const;
  // What the counter has kept since the last call, with what the cluster has seen.
  Counts take_counts();

 private:
  class View;
  friend class Recovery;
  struct Waiting {
    Request request;
    size_t step = 0;
    bool sent_messages = false;
  };

  // Runs `work`, and adds the story to a failure that it throws.
  template <typename Work>
  auto with_story(Work work);
  void note_incidents();
  Applied apply_step(const Event& event, const Owner& owner,
                     const std::function<bool()>& is_enough);
  std::vector<Unjudged> check_step(const Expectation& expected, const Owner& owner);
  // An event, or a part of a recovery, which is no step of the trace.
  Applied execute(const Event& event, const Owner& owner, const std::function<bool()>& is_enough);
  Failure failure_for(const Breach& breach, const Expectation& expected, const Owner& owner);
  // For something that is waited for: why the nodes that give a state now do not meet it. All that
  // it looks at must give one. It counts as a check only if it holds, or if `is_last_try`.
  std::optional<Failure> unmet(const Expectation& expected, bool is_last_try);
  [[nodiscard]] bool has_unseen_node(const Expectation& lasting) const;
  void note_reply(const Request& request, std::string_view reply, int64_t time_ns);
  void check_lasting(bool has_event_ended);
  void note(const Event& event, const Applied& applied, int64_t began_ns);
  void check_request(const Request& request, const Applied& applied);
  void check_late_replies();

  Cluster& cluster_;
  Judge judge_;
  int64_t start_ns_ = 0;
  size_t steps_ = 0;
  // Only for a checker program.
  ClientHistory history_;
  // By the request's number.
  std::map<int, Waiting> waiting_;
  size_t late_replies_seen_ = 0;
  std::vector<Unjudged> unjudged_;
  // "agree" has a pair to compare only now and then, so one in the whole trace is enough.
  std::optional<Unjudged> idle_agree_;
  bool has_agreed_ = false;
  // By node, from 0: the states that the judge is looking at.
  std::vector<std::shared_ptr<const State>> states_;

  OperationLog operations_{cluster_.system(), judge_.counter()};
  Story story_{judge_.counter()};
  // The operations that recoveries have made up.
  int probes_ = 0;
  bool has_had_fault_ = false;
  StateMemory memory_;
  LogSearch logs_;
  // What holds from now on, and the states that it has last been held to.
  std::vector<Expectation> lasting_;
  std::vector<size_t> lasting_steps_;
  std::vector<bool> has_given_state_;
  std::vector<std::shared_ptr<const State>> watched_;
};

// Whether the request says anything about what its reply must be.
bool expects_of_reply(const Request& request);

// Whether the trace expects anything, apart from not crashing or hanging.
bool has_checks(const Trace& trace);

}  // namespace met
