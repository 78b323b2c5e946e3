#include "explore/shared_walk.hpp"

#include "sharing/guard.hpp"
#include "support/errors.hpp"

namespace met {

bool SharedWalk::suits(const Scope& scope) {
  return scope.bounds.faults == 0 && scope.bounds.waits == 0 && scope.recovery_ns == 0 &&
         !scope.delivers_in_order && !scope.awaits_recovery && !scope.lasting;
}

SharedWalk::SharedWalk(Executor& executor, const Scope& scope, size_t max_bytes)
    : executor_(executor),
      cluster_(executor.cluster()),
      scope_(scope),
      interpreter_(cluster_),
      histories_(scope.nodes),
      recorded_(cluster_, executor.judge(), histories_, interpreter_,
                RecordedCluster::Follows::kAll),
      batcher_(cluster_, histories_, interpreter_, max_bytes) {}

void SharedWalk::start(Place& place) const {
  recorded_.start(place.state);
  place.was_void = false;
}

Followed SharedWalk::take(Place& place, const Event& event) {
  const Followed followed = recorded_.follow(place.state, {&event});
  if (followed != Followed::kOnward) return followed;
  if (place.state.is_guess) {
    // Asks for the inspection in the same batch.
    check(place);
    return Followed::kBlocked;
  }
  place.was_void = false;
  if (const auto* request = std::get_if<Request>(&event)) {
    const History& history = histories_[place.state.histories[request->node - 1]];
    const Outcome& outcome = histories_.outcomes[history.outcome];
    place.was_void = outcome.refused && outcome.sent.empty() && !scope_.extends_refusals;
  }
  return followed;
}

Value SharedWalk::state_of(const Place& place, int node) {
  return recorded_.state_of(place.state, node)->value;
}

Followed SharedWalk::check(Place& place) {
  // Some later schedule needs nearly every state, and it costs least in this history's own batch.
  for (const int node : scope_.inspected) {
    const Followed followed = recorded_.require_inspection(place.state, node);
    if (followed != Followed::kOnward) return followed;
  }
  if (place.state.is_guess) return Followed::kBlocked;
  return recorded_.check(place.state,
                         place.state.pending.empty() ? scope_.when_quiet : scope_.always);
}

uint64_t SharedWalk::execute_wanted(const std::function<bool()>& goes_on) {
  return batcher_.execute_wanted(goes_on);
}

Digest SharedWalk::digest_of(const Place& place, uint64_t salt) const {
  return recorded_.digest_of(place.state, salt);
}

void SharedWalk::audit(std::span<const Move* const> path, bool from_fresh_start) {
  // An error may keep the trace for longer than the moves last.
  const auto storage = std::make_shared<TraceStorage>();
  Trace trace{.nodes = scope_.nodes, .storage = storage};
  for (const Move* move : path) trace.steps.push_back({storage->add(move->event)});
  from_fresh_start ? cluster_.restart() : cluster_.reset();
  if (const auto failure =
          replay_and_compare(executor_, histories_, trace, {.inspected = scope_.inspected})) {
    throw failed_audit(cluster_, "A schedule", trace, *failure, from_fresh_start);
  }
}

}  // namespace met
