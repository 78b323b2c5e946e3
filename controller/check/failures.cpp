#include "check/failures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "protocol/client.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::string where_they_differ(const Value& left, const Value& right) {
  const std::vector<Pointer> places = differences(left, right);
  if (places.empty() || places[0].empty()) return "";
  return fmt::format(" at {}{}", printable(to_string(places[0])),
                     places.size() > 1 ? " and " + counted(places.size() - 1, "other place") : "");
}

// It stops at a list, whose items shift when events are taken out.
std::string first_place_apart(const Value& left, const Value& right) {
  const std::vector<Pointer> places = differences(left, right);
  Pointer place;
  for (size_t i = 0; !places.empty() && i < places[0].size(); ++i) {
    if (follow(left, place)->array() != nullptr) break;
    place.push_back(places[0][i]);
  }
  return without_numbers(to_string(place));
}

Failure wrong_state(int node, const Value& expected, const Value& actual) {
  return {.verdict = Verdict::kWrongState,
          .node = node,
          .summary = fmt::format("node {} differs from the expected state{}", node,
                                 where_they_differ(expected, actual)),
          .expected = expected,
          .actual = actual,
          .check = "states " + first_place_apart(expected, actual)};
}

Failure divergence(const Breach& breach, const Value& first_state, const Value& state) {
  return {.verdict = Verdict::kDivergence,
          .node = breach.node,
          .summary = fmt::format("node {} differs from node {}{}", breach.node, breach.other,
                                 where_they_differ(first_state, state)),
          .expected = first_state,
          .actual = state,
          .details =
              breach.check == CheckKind::kAgree ? "The two have received the same messages.\n" : "",
          .first_node = breach.other,
          // "agree" and "converged" ask the same of two nodes, only at other times.
          .check = "same state " + first_place_apart(first_state, state)};
}

Failure not_quiet(const Cluster& cluster) {
  Failure failure{.verdict = Verdict::kUnexpectedMessage, .check = "quiet"};
  const auto left = std::ranges::find(cluster.pending(), false, &Message::may_be_left);
  if (left != cluster.pending().end()) {
    failure.node = left->from;
    failure.summary = fmt::format("node {} sent node {} a message that the trace never delivers",
                                  left->from, left->to);
    failure.details = list_pending(cluster.pending());
    return failure;
  }
  const Message start = *cluster.unfinished_message();
  failure.node = start.from;
  failure.summary = fmt::format("node {} began a message to node {}, and has not finished it",
                                start.from, start.to);
  failure.details = fmt::format(
      "So far it is: {}\nIf that is a whole message, the link has the wrong \"framing\".\n",
      printable(start.bytes));
  failure.check = "quiet, unfinished";
  return failure;
}

// The words of a text, without the numbers and all that is quoted or in brackets. Those change with
// the schedule, while the words say what is wrong.
std::string without_values(std::string_view text) {
  std::string words;
  int depth = 0;
  char quote = 0;
  bool is_in_word = false;
  for (const char letter : text) {
    const bool is_letter = std::isalpha(static_cast<unsigned char>(letter)) != 0;
    if (quote != 0) {
      if (letter == quote) quote = 0;
    } else if (letter == '"' || (letter == '\'' && !is_in_word)) {
      quote = letter;
    } else if (letter == '[' || letter == '{' || letter == '(') {
      ++depth;
    } else if (letter == ']' || letter == '}' || letter == ')') {
      depth = std::max(depth - 1, 0);
    } else if (depth == 0 && is_letter) {
      words += letter;
    }
    is_in_word = is_letter;
  }
  return words;
}

template <typename Visit>
void for_each_later_reply(int request, const Cluster& cluster, Visit visit) {
  for (const auto* replies : {&cluster.late_replies(), &cluster.extra_replies()}) {
    for (const Reply& reply : *replies) {
      if (reply.request == request) visit(reply);
    }
  }
}

Failure wrong_later_replies(const LaterReplies& expected, const Cluster& cluster) {
  Failure failure{
      .summary = fmt::format("the later replies to request {} are not the expected ones",
                             expected.request),
      .expected = expected.replies,
      .actual = later_replies_to(expected.request, cluster)};
  for_each_later_reply(expected.request, cluster,
                       [&](const Reply& reply) { failure.node = reply.node; });
  return failure;
}

}  // namespace

std::string identity_of(const Failure& failure) {
  return fmt::format("{}: {}", name_of(failure.verdict),
                     failure.check.empty() ? without_numbers(failure.summary) : failure.check);
}

Value::Array later_replies_to(int request, const Cluster& cluster) {
  Value::Array replies;
  for_each_later_reply(request, cluster, [&](const Reply& reply) {
    replies.push_back(decode_reply(cluster.protocol_of(reply), reply.bytes));
  });
  return replies;
}

Failure failure_of(const Breach& breach, const Request& request, const ClientSettings& client,
                   std::optional<std::string_view> reply) {
  Failure failure{.node = request.node,
                  .check = fmt::format("{} of pattern {}", name_of(breach.check), request.pattern)};
  if (!reply) {
    failure.summary =
        fmt::format("node {} went idle without answering request {}", request.node, request.number);
    failure.check += ", unanswered";
  } else if (breach.check == CheckKind::kReplyMust) {
    failure.summary = fmt::format("node {}'s reply to request {} {}", request.node, request.number,
                                  breach.problem);
    failure.check += " " + breach.condition->name;
  } else if (breach.check == CheckKind::kAccepted) {
    failure.summary = fmt::format("node {} {} request {}, which should be {}. It answered: {}",
                                  request.node, *request.accepted ? "refused" : "accepted",
                                  request.number, *request.accepted ? "accepted" : "refused",
                                  printable(reply_text(client, *reply)));
  } else {
    failure.expected = request.reply;
    failure.actual = decode_reply(client, *reply);
    failure.summary =
        fmt::format("node {}'s reply to request {} is not the expected one{}", request.node,
                    request.number, where_they_differ(*request.reply, *failure.actual));
    failure.check += " " + first_place_apart(*request.reply, *failure.actual);
  }
  return failure;
}

Failure failure_of(const Breach& breach, const Expectation& expected, Cluster& cluster,
                   const std::vector<std::shared_ptr<const State>>& states, const Owner& owner) {
  const int node = breach.node;
  if (breach.check == CheckKind::kQuiet) return not_quiet(cluster);
  if (breach.check == CheckKind::kLaterReplies) return wrong_later_replies(*breach.later, cluster);
  if (breach.check == CheckKind::kChecker) {
    return {.summary = "the checker says: " + breach.problem,
            .check = "checker " + without_values(breach.problem)};
  }
  if (breach.check == CheckKind::kLogLacks) {
    const std::string pattern = printable(breach.pattern->text());
    return {.node = node,
            .summary = fmt::format(R"(node {}'s log has "{}": {})", node, pattern, breach.problem),
            .check = "log_lacks " + pattern};
  }
  const State* state = states[node - 1].get();
  if (breach.check == CheckKind::kStates) {
    return wrong_state(node, cluster.expected_state(*expected.states[node - 1], owner).value,
                       state->value);
  }
  if (breach.check != CheckKind::kStateMust) {
    return divergence(breach, states[breach.other - 1]->value, state->value);
  }
  return {.node = node,
          .summary = fmt::format("node {}'s state {}", node, breach.problem),
          .details = fmt::format("Its state: {}\n", printable(to_spaced_json(state->value), 2000)),
          .check = "state_must " + breach.condition->name};
}

}  // namespace met
