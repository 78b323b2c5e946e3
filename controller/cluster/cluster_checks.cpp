// Holds a cluster to a step's expectation.
#include <fmt/core.h>

#include <algorithm>

#include "cluster/checks.hpp"
#include "cluster/cluster.hpp"
#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {

std::vector<int> Cluster::nodes_to_check(const Expectation& expected) const {
  if (!expected.among.empty()) require_node(expected.among.back());
  std::vector<int> nodes;
  for (int node = 1; node <= node_count(); ++node) {
    const bool is_named = expected.among.empty() || std::ranges::count(expected.among, node) != 0;
    if (is_named && !deployment_->has_ended(node) && !deployment_->is_paused(node)) {
      nodes.push_back(node);
    }
  }
  return nodes;
}

void Cluster::require_same(int one, int other) {
  const auto first = inspect(one);
  const auto second = inspect(other);
  if (first->digest == second->digest) return;
  throw Failed(divergence(one, first->value, other, second->value));
}

void Cluster::check_agreement(const std::vector<int>& nodes) {
  for (size_t later = 1; later < nodes.size(); ++later) {
    for (size_t earlier = 0; earlier < later; ++earlier) {
      if (!deployment_->received().are_alike(nodes[earlier], nodes[later], pending())) continue;
      try {
        require_same(nodes[earlier], nodes[later]);
      } catch (Failed& failed) {
        if (failed.failure.verdict == Verdict::kDivergence) {
          failed.failure.details = "The two have received the same messages.\n";
        }
        throw;
      }
      break;
    }
  }
}

void Cluster::ask_checker(const std::vector<int>& nodes) {
  if (system_.checker.empty()) {
    throw InputError(system_.path + R"(: a trace asks for the "checker", and there is none)");
  }
  Value states = Value::Object();
  for (const int node : nodes) {
    if (!plan(node).inspect.empty()) states.set(std::to_string(node), inspect(node)->value);
  }
  if (!checker_) checker_ = std::make_unique<HelperProgram>(system_, system_.checker, "checker");
  const Value problem = checker_->ask(
      Value::Object{{"nodes", node_count()}, {"history", history_.entries()}, {"states", states}},
      "problem");
  if (problem.is_null()) return;
  if (problem.text() == nullptr) {
    throw ControlError(R"(the checker's "problem" must be null or a text, not )" +
                       printable(to_json(problem)));
  }
  throw Failed({.summary = "the checker says: " + printable(*problem.text(), 1000)});
}

void Cluster::check_later_replies(const LaterReplies& expected) const {
  Value::Array actual;
  int node = 0;
  for (const auto* replies : {&deployment_->late_replies(), &deployment_->extra_replies()}) {
    for (const Reply& reply : *replies) {
      if (reply.request != expected.request) continue;
      node = reply.node;
      actual.push_back(decode_reply(plan(node).client, reply.bytes));
    }
  }
  if (actual == expected.replies) return;
  throw Failed({.node = node,
                .summary = fmt::format("the later replies to request {} are not the expected ones",
                                       expected.request),
                .expected = expected.replies,
                .actual = actual});
}

void Cluster::check(const Expectation& expected, const Owner& owner) {
  for (int node = 1; node <= std::ssize(expected.states); ++node) {
    if (expected.states[node - 1] == nullptr) continue;
    const auto actual = inspect(node);
    const State& wanted = mapping_.expected_state(*expected.states[node - 1], owner);
    if (actual->digest != wanted.digest)
      throw Failed(wrong_state(node, wanted.value, actual->value));
  }
  if (expected.quiet) {
    if (auto failure = check_quiet(pending())) throw Failed(*failure);
  }
  if (!expected.converged && expected.is_plain()) return;

  for (const LaterReplies& later : expected.later_replies) check_later_replies(later);
  const std::vector<int> nodes = nodes_to_check(expected);
  if (expected.converged && nodes.size() < 2) {
    warn("a check that the nodes have converged compared nothing, as fewer than two were running");
  }
  if (!expected.state_must.empty() && nodes.empty()) {
    warn("a check of the nodes' states looked at none, as none was running");
  }
  if (expected.agree) check_agreement(nodes);
  for (size_t i = 1; expected.converged && i < nodes.size(); ++i) require_same(nodes[0], nodes[i]);
  for (size_t i = 0; !expected.state_must.empty() && i < nodes.size(); ++i) {
    if (auto failure = check_state(nodes[i], expected.state_must, inspect(nodes[i])->value)) {
      throw Failed(*failure);
    }
  }
  if (expected.checker) ask_checker(nodes);
}

}  // namespace met
