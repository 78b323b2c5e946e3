// Follows traces through recorded histories, with no node running.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "sharing/histories.hpp"
#include "sharing/step_interpreter.hpp"

namespace met {

// A cluster part of the way through a trace.
struct SharedState {
  using Held = Outcome::Sent;

  // By node, from 0.
  std::vector<HistoryId> histories;
  std::vector<Held> pending;
  int requests = 0;
  int steps = 0;
  // A step so far has not been executed yet, so the rest is a guess. Guessing on tells what else to
  // execute in the same batch.
  bool is_guess = false;
};

// Sharing only ever passes a step. Whatever else happens in it is left to a real execution.
enum class Followed : uint8_t {
  // With `is_guess`, it may yet fail.
  kOnward,
  // Nothing more can be said until the wanted histories have been executed.
  kBlocked,
  kNeedsReplay,
  // As kNeedsReplay, and slow to find out.
  kCrashOrHang,
};

class RecordedCluster {
 public:
  RecordedCluster(Cluster& cluster, Histories& histories, const StepInterpreter& interpreter)
      : cluster_(cluster), histories_(histories), interpreter_(interpreter) {}

  // Of the steps to come. Call before `start`.
  void use(const Owner& owner);
  void start(SharedState& state) const;
  // Wants whatever history it finds unknown.
  Followed follow(SharedState& state, const Step& step);
  Followed check(SharedState& state, const Expectation& expected);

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
  Followed request(SharedState& state, const Request& request);
  Followed deliver(SharedState& state, const Delivery& delivery);
  Followed take(SharedState& state, int node, InputId input, int cause);
  InputId input_for(const Request& request, int number);

  Cluster& cluster_;
  Histories& histories_;
  const StepInterpreter& interpreter_;
  Owner owner_;
  FlatMap<uint64_t, InputId> request_inputs_;
  FlatMap<const Value*, Digest> expected_;
  std::set<InputId> checked_replies_;
  bool has_checked_a_state_ = false;
  bool order_matters_ = false;
};

}  // namespace met
