#include "sharing/recorded_cluster.hpp"

#include <algorithm>

#include "protocol/client.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

Followed doubt(const SharedState& state) {
  return state.is_guess ? Followed::kBlocked : Followed::kNeedsReplay;
}

}  // namespace

// Notes whatever the judge asks for that the records cannot tell.
class RecordedCluster::View {
 public:
  View(RecordedCluster& recorded, SharedState& state) : recorded_(recorded), state_(state) {}

  [[nodiscard]] int node_count() const { return static_cast<int>(state_.histories.size()); }
  // A step in which a node ends has no regular record.
  static bool is_running(int /*node*/) { return true; }
  [[nodiscard]] bool has_inspection(int node) const {
    return !recorded_.cluster_.plan(node).inspect.empty();
  }
  const Digest* digest_of(int node) {
    recorded_.has_checked_a_state_ = true;
    Histories& histories = recorded_.histories_;
    const auto& seen =
        histories.inspections[histories[state_.histories[node - 1]].inspection].state;
    if (seen) return &*seen;
    if (trouble == Followed::kOnward) trouble = recorded_.require_inspection(state_, node);
    return nullptr;
  }
  const Value* state_of(int node) {
    if (digest_of(node) == nullptr) return nullptr;
    recorded_.states_.resize(node_count());
    return &(recorded_.states_[node - 1] = recorded_.state_of(state_, node))->value;
  }
  Digest digest_of_expected(const Value& state) {
    auto& known = recorded_.expected_;
    if (const auto digest = known.find(&state); digest != known.end()) return digest->second;
    return known[&state] = recorded_.cluster_.expected_state(state, nullptr).digest;
  }
  [[nodiscard]] const std::vector<SharedState::Held>& pending() const { return state_.pending; }
  // A regular step writes whole messages, and one reply at once or none.
  static bool has_unfinished_message() { return false; }
  static Value::Array later_replies(int /*request*/) { return {}; }
  const ReceivedRequests* received() {
    if (state_.past) return &state_.past->received;
    cannot_judge(CheckKind::kAgree);
    return nullptr;
  }
  const Value::Array* history() {
    if (!state_.past) cannot_judge(CheckKind::kChecker);
    if (trouble != Followed::kOnward || state_.is_guess) return nullptr;
    recorded_.history_.clear();
    for (const SharedState::Taken& taken : state_.past->taken) add_to_history(taken);
    return &recorded_.history_.entries();
  }
  // Records keep no logs, no operations, and nothing of the way to a state.
  const OperationLog* operations() { return lack<const OperationLog*>(CheckKind::kHistory); }
  StateMemory* memory() { return lack<StateMemory*>(CheckKind::kStateMust); }
  static int life_of(int /*node*/) { return 0; }
  LogFinding search_log(int /*node*/, const LinePattern& /*pattern*/) {
    return lack<LogFinding>(CheckKind::kLogLacks);
  }
  void cannot_judge(CheckKind /*check*/) {
    if (trouble == Followed::kOnward) trouble = doubt(state_);
  }

  Followed trouble = Followed::kOnward;

 private:
  template <typename Nothing>
  Nothing lack(CheckKind check) {
    cannot_judge(check);
    return {};
  }

  void add_to_history(const SharedState::Taken& taken) {
    ClientHistory& history = recorded_.history_;
    if (!std::holds_alternative<Request>(*taken.event))
      return history.add_event(*taken.event, {}, 0);
    Request request = std::get<Request>(*taken.event);
    request.number = taken.number;
    Cluster& cluster = recorded_.cluster_;
    history.add_event(request, cluster.words_of(request), 0);
    history.add_reply(request, cluster.plan(request.node).client,
                      *recorded_.histories_.outcomes[taken.outcome].reply, 0);
  }

  RecordedCluster& recorded_;
  SharedState& state_;
};

void RecordedCluster::use(const Owner& owner) {
  if (owner == owner_) return;
  owner_ = owner;
  requests_.clear();
  expected_.clear();
}

void RecordedCluster::start(SharedState& state) const {
  state.histories.resize(cluster_.node_count());
  for (int node = 1; node <= cluster_.node_count(); ++node)
    state.histories[node - 1] = Histories::root(node);
  state.pending.clear();
  state.requests = state.steps = 0;
  state.is_guess = false;
  if (!follows_all_) return;
  if (!state.past) state.past.emplace();
  state.past->taken.clear();
  state.past->received.clear(cluster_.node_count());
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

RecordedCluster::KnownRequest RecordedCluster::look_up(const Request& request, int number) {
  // Addresses leave their top 16 bits free, and shared traces have fewer requests than that.
  const uint64_t key = reinterpret_cast<uintptr_t>(&request) ^
                       (request.number == 0 ? static_cast<uint64_t>(number) << 48U : 0);
  if (const auto known = requests_.find(key); known != requests_.end()) return known->second;
  Request numbered = request;
  numbered.number = number;
  const InputId input = histories_.input_for(interpreter_.client_connection(request.node), true,
                                             cluster_.bytes_of(numbered, nullptr));
  if (request.reply || !request.reply_must.empty()) checked_replies_.insert(input);
  return requests_[key] = {
             input, counter().pattern_slot(request),
             is_handshake(cluster_.plan(request.node).client, histories_.input(input).bytes)};
}

Followed RecordedCluster::ruling_on(const SharedState& state, std::optional<Breach>& breach) {
  if (!breach) return Followed::kOnward;
  if (!state.is_guess) breach_ = std::move(breach);
  return doubt(state);
}

Followed RecordedCluster::request(SharedState& state, const Request& request) {
  if (request.node > cluster_.node_count() || interpreter_.client_connection(request.node) == 0 ||
      !request.client.empty()) {
    return doubt(state);
  }
  ++state.requests;
  const int number = request.number != 0 ? request.number : state.requests;
  const KnownRequest known = look_up(request, number);
  if (known.is_handshake) return doubt(state);
  const Followed followed = take(state, request.node, known.input, number);
  const OutcomeId id = histories_[state.histories[request.node - 1]].outcome;
  if (followed != Followed::kOnward || id == 0) return followed;
  const Outcome& outcome = histories_.outcomes[id];
  const Answer answer{*outcome.reply, outcome.refused, !outcome.sent.empty()};
  if (state.past) {
    auto& [received, taken] = *state.past;
    received.note_request(request.node, number, answer.is_refusal, answer.sent_messages);
    if (!taken.empty()) taken.back() = {taken.back().event, number, id};
  }
  auto breach =
      judge_.check_request(request, known.pattern, cluster_.plan(request.node).client, answer);
  return ruling_on(state, breach);
}

Followed RecordedCluster::deliver(SharedState& state, const Delivery& delivery) {
  const auto bytes_of = [&](const SharedState::Held& held) -> std::string_view {
    return histories_.input(held.input).bytes;
  };
  const auto index = select_message(state.pending, delivery, bytes_of);
  if (!index) return doubt(state);
  const SharedState::Held held = state.pending[*index];
  order_matters_ |= delivery.nth > 1 && delivery.from == 0;
  const auto is_rival = [&](const SharedState::Held& other) {
    return matches_envelope(delivery, other) && other.from != held.from;
  };
  const auto later = state.pending.begin() + static_cast<std::ptrdiff_t>(*index);
  const bool has_rival = !order_matters_ && std::any_of(later, state.pending.end(), is_rival);
  for (auto other = index; has_rival && other && !order_matters_;) {
    order_matters_ = state.pending[*other].from != held.from;
    other = select_message(state.pending, delivery, bytes_of, *other + 1);
  }
  state.pending.erase(later);
  counter().add(Counter::kDelivered);
  if (state.past) state.past->received.note(held.to, held.cause);
  return take(state, held.to, held.input, held.cause);
}

Followed RecordedCluster::follow(SharedState& state, const Step& step) {
  if (state.past && !cluster_.system().checker.empty()) state.past->taken.push_back({step.event});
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

Followed RecordedCluster::require_inspection(SharedState& state, int node) {
  const HistoryId id = state.histories[node - 1];
  if (histories_[id].inspection == 0) {
    if (histories_.has_irregular_inspection(node)) return doubt(state);
    histories_.want(id, true);
    state.is_guess = true;
    return Followed::kOnward;
  }
  const RecordedInspection& inspection = histories_.inspections[histories_[id].inspection];
  if (inspection.is_crash_or_hang && !state.is_guess) return Followed::kCrashOrHang;
  return inspection.state ? Followed::kOnward : doubt(state);
}

std::shared_ptr<const State> RecordedCluster::state_of(const SharedState& state, int node) {
  std::string replies;
  // A regular inspection has one output for each of its requests.
  for_each_output(histories_.inspections[histories_[state.histories[node - 1]].inspection].outputs,
                  [&](const NodeOutput& output) { add_reply(replies, output.payload); });
  return cluster_.state_from(node, replies);
}

Followed RecordedCluster::check(SharedState& state, const Expectation& expected) {
  if (expected.from_now_on || expected.states.size() > state.histories.size() ||
      (!expected.among.empty() && expected.among.back() > cluster_.node_count())) {
    return doubt(state);
  }
  View view(*this, state);
  try {
    std::optional<Breach> breach = judge_.check(view, expected);
    return view.trouble != Followed::kOnward ? view.trouble : ruling_on(state, breach);
  } catch (const ControlError&) {
    // The checker gave no answer. An execution asks again, and knows which trace to blame.
    return Followed::kCrashOrHang;
  }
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
