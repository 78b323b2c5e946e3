// Follows traces through recorded histories, with no node running.
#pragma once

#include <cstdint>
#include <set>
#include <utility>
#include <vector>

#include "check/client_history.hpp"
#include "check/judge.hpp"
#include "sharing/histories.hpp"
#include "sharing/step_interpreter.hpp"

namespace met {

// A cluster part of the way through a trace.
struct SharedState {
  using Held = Outcome::Sent;
  struct Taken {
    const Event* event = nullptr;
    // These two are for a request.
    int number = 0;
    OutcomeId outcome = 0;
  };
  struct Past {
    ReceivedRequests received;
    // Only for a checker program.
    std::vector<Taken> taken;
  };

  // By node, from 0.
  std::vector<HistoryId> histories;
  std::vector<Held> pending;
  int requests = 0;
  int steps = 0;
  // A step so far has not been executed yet, so the rest is a guess. Guessing on tells what else to
  // execute in the same batch.
  bool is_guess = false;
  // Only if the RecordedCluster follows all that a check can look at.
  std::optional<Past> past;
};

// Records can show that a step passes. If they suggest anything else, it is executed.
enum class Followed : uint8_t {
  // With `is_guess`, it may yet fail.
  kOnward,
  // Nothing more can be said until the wanted histories have been executed.
  kBlocked,
  kNeedsReplay,
  // As kNeedsReplay, and slow to find out.
  kCrashOrHang,
};

// Does to a SharedState what Cluster does to running nodes, by looking each step up, and shows the
// outcome to the same judge.
//
// It assumes that traces start with no message pending. It follows requests that name no client,
// deliveries and settling; any other event needs an execution. What the judge counts is left in the
// log of its counter, for the caller to keep or drop.
class RecordedCluster {
 public:
  // What "agree" and "checker" need makes a state slower to copy, and no graph or script has them.
  enum class Follows : uint8_t { kStatesAndMessages, kAll };

  // All must outlive it.
  RecordedCluster(Cluster& cluster, Judge& judge, Histories& histories,
                  const StepInterpreter& interpreter, Follows follows)
      : cluster_(cluster),
        judge_(judge),
        histories_(histories),
        interpreter_(interpreter),
        follows_all_(follows == Follows::kAll) {}

  Counter& counter() { return judge_.counter(); }
  // Of the steps to come. Call before `start`.
  void use(const Owner& owner);
  void start(SharedState& state) const;
  // Each wants whatever history it finds unknown. The event must outlive the state.
  Followed follow(SharedState& state, const Step& step);
  Followed check(SharedState& state, const Expectation& expected);
  // Wants the node's state if that is unknown, and makes `state` a guess then.
  Followed require_inspection(SharedState& state, int node);
  // Of a node for which that has given kOnward, and no guess.
  std::shared_ptr<const State> state_of(const SharedState& state, int node);
  // If the last kNeedsReplay came from the judge, what it found. Taking it clears it.
  std::optional<Breach> take_breach() { return std::exchange(breach_, std::nullopt); }

  // Equal for two states from which all traces go alike, if `order_matters` has stayed the same.
  [[nodiscard]] Digest digest_of(const SharedState& state, uint64_t salt) const;
  // Whether the order in which different nodes sent their messages has ever decided anything.
  [[nodiscard]] bool order_matters() const { return order_matters_; }
  [[nodiscard]] bool has_checked_a_state() const { return has_checked_a_state_; }
  // For its content, beyond whether it is a refusal.
  [[nodiscard]] bool has_checked_reply_to(InputId input) const {
    return checked_replies_.contains(input);
  }

 private:
  class View;
  struct KnownRequest {
    InputId input = 0;
    Counter::Slot pattern = 0;
    // The cluster repeats it on the inspection's connection.
    bool is_handshake = false;
  };

  Followed ruling_on(const SharedState& state, std::optional<Breach>& breach);
  Followed request(SharedState& state, const Request& request);
  Followed deliver(SharedState& state, const Delivery& delivery);
  Followed take(SharedState& state, int node, InputId input, int cause);
  KnownRequest look_up(const Request& request, int number);

  Cluster& cluster_;
  Judge& judge_;
  Histories& histories_;
  const StepInterpreter& interpreter_;
  bool follows_all_;
  Owner owner_;
  FlatMap<uint64_t, KnownRequest> requests_;
  FlatMap<const Value*, Digest> expected_;
  std::set<InputId> checked_replies_;
  std::optional<Breach> breach_;
  // What the judge is looking at.
  std::vector<std::shared_ptr<const State>> states_;
  ClientHistory history_;
  bool has_checked_a_state_ = false;
  bool order_matters_ = false;
};

}  // namespace met
