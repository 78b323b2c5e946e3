#include "cluster/inspector.hpp"

#include <fmt/core.h>

#include "protocol/client.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// The library moves the clock a little for a runtime that backs off, which can make a timer due.
// Among thousands of inspections, some then send messages that they did not cause.
constexpr int kSendsByChance = 5;

// So that looking at a node neither meets a fault nor shifts the call at which one strikes.
class WithoutFaults {
 public:
  WithoutFaults(Deployment& deployment, int node) : deployment_(deployment), node_(node) {
    deployment.set_inspecting(node, true);
  }
  WithoutFaults(const WithoutFaults&) = delete;
  WithoutFaults& operator=(const WithoutFaults&) = delete;
  ~WithoutFaults() { deployment_.set_inspecting(node_, false); }

 private:
  Deployment& deployment_;
  int node_;
};

}  // namespace

void Inspector::note_session(int node) {
  if (has_own_setup_ || has_known_handshake(plans_[node - 1].client)) return;
  nodes_[node - 1].route = Route::kClientsConnection;
}

void Inspector::follow_handshake(Deployment& deployment, int node, std::string_view request) {
  const NodePlan& plan = plans_[node - 1];
  if (has_own_setup_ || plan.inspect.empty() || !is_handshake(plan.client, request)) return;
  if (caller_for(node).is_inspector && open(deployment, node)) {
    deployment.request(node, 0, request, caller_for(node));
  }
}

void Inspector::connect(Deployment& deployment) {
  for (const NodePlan& plan : plans_) {
    if (!plan.inspect.empty() && !deployment.has_ended(plan.number)) open(deployment, plan.number);
  }
  deployment.settle();
}

void Inspector::make_way(Deployment& deployment, int node) {
  if (nodes_[node - 1].route == Route::kOwnConnection) return;
  const Clients& clients = deployment.clients(node);
  const auto own = clients.connection_for({.is_inspector = true});
  if (own && !clients.has_any_for({})) deployment.close(node, *own);
}

void Inspector::forget_states() {
  for (Inspected& each : nodes_) each = {.route = each.route};
}

Caller Inspector::caller_for(int node) const {
  return {.is_inspector = nodes_[node - 1].route != Route::kClientsConnection};
}

bool Inspector::open(Deployment& deployment, int node) {
  const Caller own{.is_inspector = true};
  if (deployment.clients(node).connection_for(own)) return true;
  // The clients' comes first, so that an answer on ours shows that the node serves several.
  if (nodes_[node - 1].route == Route::kUntried && !deployment.clients(node).has_any_for({})) {
    deployment.try_connection(node, {});
  }
  if (!deployment.try_connection(node, own)) return false;
  const NodePlan& plan = plans_[node - 1];
  const auto send = [&](const RequestWords& words) {
    return deployment.request(node, 0, encode_request(plan.client, words), own);
  };
  if (!caller_for(node).is_inspector) return true;
  for (const NodePlan::Setup& step : plan.setup) {
    // After a restart, the clients' connection has not had them either.
    if (has_own_setup_ || step.request.empty() || deployment.has_restarted(node)) continue;
    if (is_handshake(plan.client, encode_request(plan.client, step.request))) send(step.request);
  }
  for (const RequestWords& words : plan.inspect_setup) {
    const auto reply = send(words);
    if (reply && !is_refusal(plan.client, *reply)) continue;
    // So that the next inspection starts the set-up again.
    if (const auto waiting = deployment.clients(node).waiting_connection_of(own);
        waiting && deployment.is_held_up(node)) {
      deployment.close(node, *waiting);
    }
    throw Failed(
        {.node = node,
         .summary = fmt::format(R"(node {} {} the inspection's set-up request "{}"{})", node,
                                reply ? "refused" : "did not answer", printable(joined(words, " ")),
                                reply ? ": " + printable(reply_text(plan.client, *reply)) : "")});
  }
  return true;
}

std::optional<std::string> Inspector::ask(Deployment& deployment, int node,
                                          const std::string& request) {
  const ClientSettings& client = plans_[node - 1].client;
  Route& route = nodes_[node - 1].route;
  if (route == Route::kClientsConnection) return deployment.request(node, 0, request);
  std::optional<std::string> reply;
  if (open(deployment, node)) reply = deployment.request(node, 0, request, caller_for(node));
  if (route == Route::kOwnConnection) return reply;
  if (reply && !is_refusal(client, *reply)) {
    route = Route::kOwnConnection;
    return reply;
  }
  auto second = deployment.request(node, 0, request);
  if (!second || is_refusal(client, *second)) return reply ? reply : second;
  route = Route::kClientsConnection;
  warn_(fmt::format(
      "node {} {}, so it is inspected on the clients' connection, which can disturb a transaction "
      "or a subscription{}",
      node, reply ? "refuses an inspection on a new connection" : "serves no second connection",
      reply ? R"(. If it needs a login, put that under "setup" in "inspect")" : ""));
  return second;
}

std::shared_ptr<const State> Inspector::last_state(const Deployment& deployment, int node) const {
  const Inspected& last = nodes_[node - 1];
  const bool is_current =
      last.at_steps == deployment.steps_of(node) && last.at_ns == deployment.clock_of(node);
  return is_current ? last.state : nullptr;
}

std::shared_ptr<const State> Inspector::inspect(Deployment& deployment, int node) {
  if (deployment.has_ended(node) || deployment.is_paused(node)) {
    throw Failed({.node = node,
                  .summary = fmt::format("node {} cannot be inspected, as it is {}", node,
                                         deployment.has_ended(node) ? "down" : "paused")});
  }
  if (auto state = last_state(deployment, node)) return state;
  if (const auto replies = collect_replies(deployment, node, 0)) {
    return keep_state(deployment, node, *replies);
  }
  if (deployment.is_held_up(node)) {
    throw Failed(
        {.node = node,
         .summary = fmt::format("node {} cannot be inspected, as a fault holds it up", node)});
  }
  throw Failed({.verdict = Verdict::kHang,
                .node = node,
                .summary = fmt::format("node {} went idle without answering its inspection", node),
                .details = deployment.node(node).log_tail()});
}

std::shared_ptr<const State> Inspector::try_inspect(Deployment& deployment, int node) {
  if (deployment.has_ended(node) || deployment.is_paused(node) ||
      plans_[node - 1].inspect.empty()) {
    return nullptr;
  }
  Inspected& last = nodes_[node - 1];
  if (last.state && last.at_steps == deployment.steps_of(node)) return last.state;
  if (last.failed_at_steps == deployment.steps_of(node) || !deployment.takes_clients(node) ||
      deployment.clients(node).awaits(0)) {
    return nullptr;
  }
  try {
    if (const auto replies = collect_replies(deployment, node, kSendsByChance)) {
      return keep_state(deployment, node, *replies);
    }
  } catch (const Failed& failed) {
    if (failed.failure.verdict != Verdict::kFailedCheck) throw;
  }
  last.failed_at_steps = deployment.steps_of(node);
  return nullptr;
}

std::optional<std::string> Inspector::collect_replies(Deployment& deployment, int node,
                                                      int tolerated) {
  const WithoutFaults undisturbed(deployment, node);
  // After a pause or a skew, any step also runs the timers that are overdue.
  const bool is_timer_due =
      deployment.node(node).channel().deadline_ns() <= deployment.clock_of(node);
  const int sent_before = deployment.network().messages_sent();
  std::string replies;
  for (const std::string& request : mapping_.inspection_of(node)) {
    const auto reply = ask(deployment, node, request);
    int& sending = nodes_[node - 1].sending_inspections;
    const bool has_sent = !is_timer_due && deployment.network().messages_sent() != sent_before;
    sending = has_sent ? sending + 1 : 0;
    if (sending > tolerated) {
      warn_(fmt::format(
          "node {}'s inspection sends messages to other nodes, so looking at a state changes the "
          R"(run. Give "inspect" a request that only reads the node's own state)",
          node));
    }
    if (!reply) return std::nullopt;
    add_reply(replies, *reply);
  }
  return replies;
}

std::shared_ptr<const State> Inspector::keep_state(const Deployment& deployment, int node,
                                                   std::string_view replies) {
  Inspected& last = nodes_[node - 1];
  last.state = mapping_.actual_state(node, replies);
  last.at_steps = deployment.steps_of(node);
  last.at_ns = deployment.clock_of(node);
  return last.state;
}

}  // namespace met
