#include "sharing/recorded_cluster.hpp"

#include <algorithm>

#include "cluster/checks.hpp"

namespace met {
namespace {

Followed doubt(const SharedState& state) {
  return state.is_guess ? Followed::kBlocked : Followed::kNeedsReplay;
}

}  // namespace

void RecordedCluster::use(const Owner& owner) {
  if (owner == owner_) return;
  owner_ = owner;
  request_inputs_.clear();
  expected_.clear();
}

void RecordedCluster::start(SharedState& state) const {
  state.histories.resize(cluster_.node_count());
  for (int node = 1; node <= cluster_.node_count(); ++node)
    state.histories[node - 1] = Histories::root(node);
  state.pending.clear();
  state.requests = state.steps = 0;
  state.is_guess = false;
}

Followed RecordedCluster::take(SharedState& state, int node, InputId input, int cause) {
  if (++state.steps > kMaxSharedSteps) return doubt(state);
  const HistoryId id = state.histories[node - 1] =
      histories_.extend(state.histories[node - 1], input);
  if (histories_[id].outcome == 0) {
    histories_.want(id, false);
    state.is_guess = true;
    return Followed::kOnward;
  }
  const Outcome& outcome = histories_.outcomes[histories_[id].outcome];
  if (outcome.kind == Outcome::Kind::kCrashOrHang && !state.is_guess) return Followed::kCrashOrHang;
  if (outcome.kind != Outcome::Kind::kRegular) return doubt(state);
  for (const Outcome::Sent& sent : outcome.sent) {
    state.pending.push_back(sent);
    state.pending.back().cause = cause;
  }
  return Followed::kOnward;
}

InputId RecordedCluster::input_for(const Request& request, int number) {
  // Addresses leave their top 16 bits free, and shared traces have fewer requests than that.
  const uint64_t key = reinterpret_cast<uintptr_t>(&request) ^
                       (request.number == 0 ? static_cast<uint64_t>(number) << 48U : 0);
  if (const auto known = request_inputs_.find(key); known != request_inputs_.end())
    return known->second;
  Request numbered = request;
  numbered.number = number;
  const InputId input = histories_.input_for(interpreter_.client_connection(request.node), true,
                                             cluster_.mapping().bytes_of(numbered, nullptr));
  if (request.reply || !request.reply_must.empty()) checked_replies_.insert(input);
  return request_inputs_[key] = input;
}

Followed RecordedCluster::request(SharedState& state, const Request& request) {
  if (request.node > cluster_.node_count() || interpreter_.client_connection(request.node) == 0)
    return doubt(state);
  ++state.requests;
  const int number = request.number != 0 ? request.number : state.requests;
  const Followed followed = take(state, request.node, input_for(request, number), number);
  const OutcomeId known = histories_[state.histories[request.node - 1]].outcome;
  if (followed != Followed::kOnward || known == 0) return followed;
  const Outcome& outcome = histories_.outcomes[known];
  const bool is_wrong =
      request.reply || !request.reply_must.empty()
          ? check_reply(request, cluster_.plan(request.node).client, outcome.reply).has_value()
          : request.accepted == outcome.refused;
  return is_wrong ? doubt(state) : Followed::kOnward;
}

Followed RecordedCluster::deliver(SharedState& state, const Delivery& delivery) {
  const auto bytes_of = [&](const SharedState::Held& held) -> std::string_view {
    return histories_.input(held.input).bytes;
  };
  const auto index = select_message(state.pending, delivery, bytes_of);
  if (!index) return doubt(state);
  const SharedState::Held held = state.pending[*index];
  order_matters_ |= delivery.nth > 1 && delivery.from == 0;
  for (auto other = index; other && !order_matters_;) {
    order_matters_ = state.pending[*other].from != held.from;
    other = select_message(state.pending, delivery, bytes_of, *other + 1);
  }
  state.pending.erase(state.pending.begin() + static_cast<std::ptrdiff_t>(*index));
  return take(state, held.to, held.input, held.cause);
}

Followed RecordedCluster::follow(SharedState& state, const Step& step) {
  Followed followed = Followed::kOnward;
  if (const auto* each = std::get_if<Request>(step.event)) {
    followed = request(state, *each);
  } else if (const auto* delivery = std::get_if<Delivery>(step.event)) {
    followed = deliver(state, *delivery);
  } else if (std::holds_alternative<Settle>(*step.event)) {
    while (followed == Followed::kOnward && !state.pending.empty()) followed = deliver(state, {});
  } else if (!std::holds_alternative<Check>(*step.event)) {
    followed = doubt(state);
  }
  return followed == Followed::kOnward && step.expected != nullptr ? check(state, *step.expected)
                                                                   : followed;
}

Followed RecordedCluster::check(SharedState& state, const Expectation& expected) {
  if (expected.states.size() > state.histories.size() || !expected.is_plain()) return doubt(state);
  std::optional<Digest> common;
  for (size_t i = 0; i < state.histories.size(); ++i) {
    const Value* wanted = i < expected.states.size() ? expected.states[i] : nullptr;
    if (wanted == nullptr && !expected.converged) continue;
    has_checked_a_state_ = true;
    const InspectionId known = histories_[state.histories[i]].inspection;
    if (known == 0) {
      histories_.want(state.histories[i], true);
      state.is_guess = true;
      continue;
    }
    const RecordedInspection& inspection = histories_.inspections[known];
    if (inspection.is_crash_or_hang && !state.is_guess) return Followed::kCrashOrHang;
    if (!inspection.state || (expected.converged && common && common != inspection.state))
      return doubt(state);
    common = inspection.state;
    if (wanted == nullptr) continue;
    auto digest = expected_.find(wanted);
    if (digest == expected_.end()) {
      digest = expected_.emplace(wanted, cluster_.mapping().expected_state(*wanted, nullptr).digest)
                   .first;
    }
    if (digest->second != *inspection.state) return doubt(state);
  }
  const bool is_quiet = std::ranges::all_of(state.pending, &SharedState::Held::may_be_left);
  return expected.quiet && !is_quiet ? doubt(state) : Followed::kOnward;
}

Digest RecordedCluster::digest_of(const SharedState& state, uint64_t salt) const {
  const auto add = [](Digest digest, uint64_t number) {
    return Digest{mixed(digest.low + number), mixed(digest.high ^ (number * 0x9e3779b97f4a7c15))};
  };
  Digest digest =
      add(add({1, 2}, salt), (static_cast<uint64_t>(state.steps) << 32U) | state.requests);
  for (const HistoryId id : state.histories) digest = add(digest, id);
  // A sum, of each message with its place: among its sender's, or among all if that matters.
  Digest sum;
  for (size_t i = 0; i < state.pending.size(); ++i) {
    const SharedState::Held& held = state.pending[i];
    uint64_t place = i;
    if (!order_matters_) {
      place = std::count_if(
          state.pending.begin(), state.pending.begin() + static_cast<std::ptrdiff_t>(i),
          [&](const SharedState::Held& older) { return older.from == held.from; });
    }
    const Digest one = add(add(digest, (uint64_t{held.input} << 32U) | held.link),
                           (place << 32U) | static_cast<uint32_t>(held.cause));
    sum = {sum.low + one.low, sum.high + one.high};
  }
  return {digest.low + sum.low, digest.high + sum.high};
}

}  // namespace met
