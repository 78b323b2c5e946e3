#include "cluster/checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/client.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr size_t kListedMessages = 10;

std::string list_pending(const std::deque<Message>& pending) {
  if (pending.empty()) return "Nothing is pending.\n";
  std::string text = "Pending:\n";
  for (size_t i = 0; i < std::min(pending.size(), kListedMessages); ++i) {
    text += "  " + describe(pending[i]) + "\n";
  }
  if (pending.size() > kListedMessages) {
    text += fmt::format("  and {} more\n", with_commas(pending.size() - kListedMessages));
  }
  return text;
}

std::string where_they_differ(const Value& left, const Value& right) {
  const std::vector<Pointer> places = differences(left, right);
  if (places.empty() || places[0].empty()) return "";
  return fmt::format(" at {}{}", printable(to_string(places[0])),
                     places.size() > 1 ? " and " + counted(places.size() - 1, "other place") : "");
}

}  // namespace

std::optional<Failure> check_reply(const Request& request, const ClientSettings& client,
                                   std::optional<std::string_view> reply) {
  if (reply && !request.reply_must.empty()) {
    if (const auto breach = first_breach(request.reply_must, decode_reply(client, *reply))) {
      return Failure{.node = request.node,
                     .summary = fmt::format("node {}'s reply to request {} {}", request.node,
                                            request.number, *breach)};
    }
  }
  if (!request.accepted && !request.reply) return std::nullopt;
  Failure failure{.node = request.node};
  if (!reply) {
    failure.summary =
        fmt::format("node {} went idle without answering request {}", request.node, request.number);
    return failure;
  }
  if (request.accepted && *request.accepted == is_refusal(client, *reply)) {
    failure.summary = fmt::format("node {} {} request {}, which should be {}. It answered: {}",
                                  request.node, *request.accepted ? "refused" : "accepted",
                                  request.number, *request.accepted ? "accepted" : "refused",
                                  printable(reply_text(client, *reply)));
    return failure;
  }
  if (!request.reply) return std::nullopt;
  failure.actual = decode_reply(client, *reply);
  if (*failure.actual == *request.reply) return std::nullopt;
  failure.expected = request.reply;
  failure.summary =
      fmt::format("node {}'s reply to request {} is not the expected one{}", request.node,
                  request.number, where_they_differ(*request.reply, *failure.actual));
  return failure;
}

std::optional<Failure> check_state(int node, const std::vector<Condition>& conditions,
                                   const Value& state) {
  const auto breach = first_breach(conditions, state);
  if (!breach) return std::nullopt;
  return Failure{.node = node,
                 .summary = fmt::format("node {}'s state {}", node, *breach),
                 .details = fmt::format("Its state: {}\n", printable(to_spaced_json(state), 2000))};
}

std::optional<Failure> check_quiet(const std::deque<Message>& pending) {
  const auto left = std::ranges::find_if(
      pending, [](const Message& message) { return !message.rule->ignore_leftovers; });
  if (left == pending.end()) return std::nullopt;
  return Failure{
      .verdict = Verdict::kUnexpectedMessage,
      .node = left->from,
      .summary = fmt::format("node {} sent node {} a message that the trace never delivers",
                             left->from, left->to),
      .details = list_pending(pending)};
}

Failure missing_message(const Event& event, const Delivery& delivery,
                        const std::deque<Message>& pending) {
  Failure failure{.verdict = Verdict::kMissingMessage,
                  .node = delivery.to,
                  .summary = fmt::format("cannot {}: no such message is pending", describe(event)),
                  .details = list_pending(pending)};
  for (size_t i = 0; i < pending.size(); ++i) {
    if (!matches_envelope(delivery, pending[i]) || is_free(pending, i) ||
        (delivery.message != 0 && delivery.message != pending[i].id) ||
        pending[i].bytes.find(delivery.containing) == std::string::npos) {
      continue;
    }
    if (pending[i].stalled) {
      failure.summary = fmt::format("cannot {}: a partition or a pause holds message {} up",
                                    describe(event), pending[i].id);
      break;
    }
    failure.summary = fmt::format(
        R"(cannot {}: message {} is behind message {} on its link. "order": "any" lets data overtake)",
        describe(event), pending[i].id, pending[blocker_of(pending, i).value_or(i)].id);
    break;
  }
  return failure;
}

Failure wrong_state(int node, const Value& expected, const Value& actual) {
  return {.verdict = Verdict::kWrongState,
          .node = node,
          .summary = fmt::format("node {} differs from the expected state{}", node,
                                 where_they_differ(expected, actual)),
          .expected = expected,
          .actual = actual};
}

Failure divergence(int first_node, const Value& first_state, int node, const Value& state) {
  return {.verdict = Verdict::kDivergence,
          .node = node,
          .summary = fmt::format("node {} differs from node {}{}", node, first_node,
                                 where_they_differ(first_state, state)),
          .expected = first_state,
          .actual = state,
          .first_node = first_node};
}

}  // namespace met
