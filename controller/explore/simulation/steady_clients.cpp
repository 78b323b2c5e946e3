#include "explore/simulation/steady_clients.hpp"

#include <algorithm>

namespace met {
namespace {

constexpr int kCasPercent = 30;
constexpr int kLargestAddition = 5;
// A client that is turned away again and again pauses up to this many times as long.
constexpr int kLongestBackOff = 3;
// Counted as a role, so that the summary shows failovers where the file names none.
constexpr const char* kServerRole = "began to accept changes";

}  // namespace

SteadyClients::SteadyClients(SimulatedRun& run, Changes& changes)
    : run_(run), changes_(changes), workload_(run.cluster.system().workload) {
  if (!run.scope.requests.empty()) next_request_ns_ = 0;
  if (!workload_) return;
  nodes_ = nodes_of(*workload_, run.scope.nodes);
  for (int number = 1; number <= workload_->clients; ++number) {
    clients_.push_back(
        {"c" + std::to_string(number), some_node(), run.mix.around(run.mix.pause_ns, run.draws)});
  }
  if (clients_.size() > 2)
    clients_.back() = {.name = clients_.back().name, .next_ns = kNotPlanned, .is_on_call = true};
}

int SteadyClients::some_node() { return run_.draws.one_of(nodes_); }

bool SteadyClients::is_spent() const {
  return sent_ >= run_.scope.bounds.requests || successes_ >= run_.mix.enough_successes;
}

int64_t SteadyClients::next_action_ns() const {
  int64_t next_ns = next_request_ns_;
  for (const Client& client : clients_) next_ns = std::min(next_ns, client.next_ns);
  return is_spent() ? kNotPlanned : next_ns;
}

bool SteadyClients::has_news() const {
  return std::ranges::any_of(clients_, [&](const Client& client) {
    return client.open != 0 && !run_.cluster.awaits(client.open);
  });
}

void SteadyClients::note_acceptance(int node, bool accepts) {
  const auto [entry, is_new] = accepts_.try_emplace(node, accepts);
  if (std::exchange(entry->second, accepts) == accepts) return;
  changes_.note(node);
  Counter& counter = run_.executor.judge().counter();
  if (accepts) counter.add(counter.role_slot(kServerRole));
}

void SteadyClients::conclude(Client& client) {
  const Invocation& done = run_.executor.operations().invocation(std::exchange(client.open, 0));
  const Request& request = done.request;
  const bool is_ok = done.result.outcome == Operation::Outcome::kOk;
  const bool is_change = request.operation == workload_->change();
  successes_ += is_ok ? 1 : 0;
  if (is_change) note_acceptance(request.node, is_ok);
  if (is_ok && only_reads()) last_server_ = request.node;
  if (is_ok && is_change) {
    last_server_ = request.node;
    last_key_ = request.key;
    ++acknowledged_;
    changed_ns_ = std::max(changed_ns_, done.start_ns);
  }
  if (is_ok && request.operation == "read") read_ns_ = std::max(read_ns_, done.start_ns);
  if (is_ok && !request.key.empty() && workload_->kind == HistoryKind::kRegister) {
    const Value& value = request.operation == "read" ? done.result.value : request.value;
    known_[request.key] = value.array() != nullptr ? value.array()->back() : value;
  }
  // A cas or an administrative operation may fail at a node that serves.
  const bool is_turned_away =
      !is_ok && (is_change || request.operation == "read" || !done.was_answered);
  client.failures = is_turned_away ? client.failures + 1 : 0;
  if (is_turned_away) {
    const bool follows =
        last_server_ != 0 && last_server_ != request.node && run_.draws.percent(70);
    client.node = follows ? last_server_ : some_node();
  } else if (is_ok && (is_change || only_reads())) {
    client.node = request.node;
  }
  const int back_off = std::clamp(client.failures - 1, 1, kLongestBackOff);
  client.next_ns = run_.now_ns() + run_.mix.around(run_.mix.pause_ns * back_off, run_.draws);
  if (client.is_on_call) client.next_ns = kNotPlanned;
}

void SteadyClients::choose_operation(Request& request, Purpose purpose) {
  Draws& draws = run_.draws;
  if (purpose == Purpose::kAny && !workload_->admin.empty() && draws.percent(run_.mix.admin)) {
    request.operation = draws.one_of(workload_->admin);
    request.value = draws.between(1, run_.scope.nodes);
    return;
  }
  int key = static_cast<int>(draws.between(1, workload_->keys));
  if (only_reads() || purpose == Purpose::kRecentRead ||
      (purpose == Purpose::kAny && draws.percent(run_.mix.reads))) {
    const bool is_recent = !last_key_.empty() && draws.percent(purpose == Purpose::kAny ? 25 : 75);
    request.operation = "read";
    request.key = is_recent ? last_key_ : key_name(key);
    return;
  }
  while (key > 1 && !draws.percent(run_.mix.key_spread)) --key;
  request.key = key_name(key);
  request.operation = workload_->change();
  request.value = request.number;
  if (workload_->kind == HistoryKind::kCounter) {
    request.value =
        workload_->operations.at("add").uses_value ? draws.between(1, kLargestAddition) : 1;
  }
  if (workload_->operations.contains("cas") && known_[request.key].integer() != nullptr &&
      draws.percent(kCasPercent)) {
    request.operation = "cas";
    request.value = Value::Array{known_[request.key], request.number};
  }
}

bool SteadyClients::send(Client& client, int node, Purpose purpose) {
  const ScheduleState& schedule = run_.execution.schedule();
  Request request{.number = schedule.last_number + 1, .node = node, .client = client.name};
  if (!schedule.has_role(request.node, run_.scope.workload_role)) {
    std::vector<int> nodes = nodes_;
    std::erase_if(nodes,
                  [&](int each) { return !schedule.has_role(each, run_.scope.workload_role); });
    if (!client.is_on_call)
      client.next_ns = run_.now_ns() + run_.mix.around(run_.mix.pause_ns, run_.draws);
    if (nodes.empty()) return true;
    request.node = run_.draws.one_of(nodes);
  }
  choose_operation(request, purpose);
  ++sent_;
  client.open = request.number;
  client.next_ns = run_.now_ns() + run_.mix.in_ticks(run_.executor.operations().patience_ns());
  return run_.execution.take({std::move(request)});
}

bool SteadyClients::send_request() {
  // They are rare beside a workload, which supplies the load.
  const int64_t pause_ns = run_.mix.pause_ns * (workload_ ? 10 : 1);
  next_request_ns_ = run_.now_ns() + run_.mix.around(pause_ns, run_.draws);
  const auto move = some_request(run_.scope, run_.execution.schedule(),
                                 [&](size_t limit) { return run_.draws.below(limit); });
  if (!move || !run_.execution.allows(move->event)) return true;
  ++sent_;
  return run_.execution.take(*move);
}

bool SteadyClients::act() {
  for (Client& client : clients_) {
    const bool is_due = client.next_ns <= run_.now_ns();
    if (client.open == 0 && is_due && !is_spent()) {
      // A roaming client comes back unless it is served better.
      const int node = run_.draws.percent(run_.mix.roaming) ? some_node() : client.node;
      if (!send(client, node, Purpose::kAny)) return false;
    } else if (client.open != 0 && is_due) {
      conclude(client);
    }
    if (client.open != 0 && !run_.cluster.awaits(client.open)) conclude(client);
  }
  return next_request_ns_ > run_.now_ns() || is_spent() || send_request();
}

bool SteadyClients::chase(int node) {
  if (!run_.draws.percent(run_.mix.chasing)) return true;
  return visit(node, run_.draws.percent(75) ? Purpose::kRecentRead : Purpose::kAny);
}

bool SteadyClients::visit(int node, Purpose purpose) {
  for (Client& client : clients_) {
    if (client.open != 0 && !run_.cluster.awaits(client.open)) conclude(client);
  }
  const auto client = std::ranges::find(clients_.rbegin(), clients_.rend(), 0, &Client::open);
  if (client == clients_.rend() || is_spent() || std::ranges::count(nodes_, node) == 0) return true;
  return send(*client, node, purpose);
}

}  // namespace met
