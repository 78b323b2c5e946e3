#include "explore/shared_walk.hpp"

#include "sharing/guard.hpp"
#include "support/errors.hpp"

namespace met {

bool SharedWalk::suits(const Scope& scope) {
  return scope.bounds.faults == 0 && scope.bounds.waits == 0 && scope.recovery_ns == 0 &&
         !scope.delivers_in_order && !scope.when_quiet.checker;
}

SharedWalk::SharedWalk(Cluster& cluster, const Scope& scope, size_t max_bytes)
    : cluster_(cluster),
      scope_(scope),
      interpreter_(cluster),
      histories_(scope.nodes),
      recorded_(cluster, histories_, interpreter_),
      batcher_(cluster, histories_, interpreter_, max_bytes) {}

void SharedWalk::start(Place& place) const {
  recorded_.start(place.state);
  place.received.clear(scope_.nodes);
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
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    place.received.note(delivery->to, delivery->cause);
    return followed;
  }
  const auto& request = std::get<Request>(event);
  const History& history = histories_[place.state.histories[request.node - 1]];
  const Outcome& outcome = histories_.outcomes[history.outcome];
  if (outcome.refused && outcome.sent.empty()) {
    place.was_void = !scope_.extends_refusals;
  } else {
    place.received.note(request.node, request.number);
  }
  return followed;
}

const RecordedInspection& SharedWalk::inspection_of(const Place& place, int node) {
  return histories_.inspections[histories_[place.state.histories[node - 1]].inspection];
}

Value SharedWalk::state_of(const Place& place, int node) {
  std::string replies;
  // A regular inspection has one output for each of its requests.
  for_each_output(inspection_of(place, node).outputs,
                  [&](const NodeOutput& output) { add_reply(replies, output.payload); });
  return cluster_.mapping().actual_state(node, replies)->value;
}

Followed SharedWalk::check(const Place& place) {
  const std::vector<int>& nodes = scope_.inspected;
  bool is_known = true;
  for (const int node : nodes) {
    const HistoryId id = place.state.histories[node - 1];
    if (histories_[id].inspection != 0) continue;
    histories_.want(id, true);
    is_known = false;
  }
  if (!is_known) return Followed::kBlocked;

  const Expectation& expected = place.state.pending.empty() ? scope_.when_quiet : scope_.always;
  for (size_t later = 0; later < nodes.size(); ++later) {
    const std::optional<Digest> state = inspection_of(place, nodes[later]).state;
    if (!state || (!expected.state_must.empty() &&
                   first_breach(expected.state_must, state_of(place, nodes[later])))) {
      return Followed::kNeedsReplay;
    }
    for (size_t earlier = 0; earlier < later; ++earlier) {
      if (state == inspection_of(place, nodes[earlier]).state) continue;
      if (expected.converged ||
          (expected.agree &&
           place.received.are_alike(nodes[earlier], nodes[later], place.state.pending))) {
        return Followed::kNeedsReplay;
      }
    }
  }
  return Followed::kOnward;
}

uint64_t SharedWalk::execute_wanted(const std::function<bool()>& goes_on) {
  return batcher_.execute_wanted(goes_on);
}

Digest SharedWalk::digest_of(const Place& place, uint64_t salt) const {
  return recorded_.digest_of(place.state, salt);
}

void SharedWalk::audit(std::span<const Move* const> path, const Place& place,
                       bool from_fresh_start) {
  Trace trace{.nodes = scope_.nodes};
  for (const Move* move : path) trace.steps.push_back({&move->event});
  from_fresh_start ? cluster_.restart() : cluster_.reset();
  if (const auto failure = replay_and_compare(cluster_, histories_, trace)) {
    throw failed_audit("A schedule", trace, *failure, from_fresh_start);
  }
  for (const int node : scope_.inspected) {
    const RecordedInspection& recorded = inspection_of(place, node);
    if (!recorded.state || cluster_.inspect(node)->digest == *recorded.state) continue;
    report_mismatch(cluster_, histories_,
                    {place.state.histories[node - 1], true, recorded.outputs,
                     std::string(cluster_.deployment().node(node).channel().outputs())});
  }
}

}  // namespace met
