#include "check/judge.hpp"

#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// Whether the request can pass only with the very reply that it got, if it passes.
bool names_its_reply(const Request& request) {
  const auto names_a_value = [](const Condition& condition) {
    return condition.test == Condition::Test::kEquals ||
           condition.test == Condition::Test::kContains;
  };
  return request.accepted || request.reply ||
         std::ranges::any_of(request.reply_must, names_a_value);
}

}  // namespace

void Judge::count_reply(const Request& request, Counter::Slot pattern, const ClientSettings& client,
                        std::string_view reply, bool is_refusal) {
  counter_.add(pattern + (is_refusal ? Counter::kRefused : Counter::kAccepted));
  if (!is_refusal || names_its_reply(request)) counter_.add(pattern + Counter::kTookEffect);
  if (is_refusal && !counter_.knows_refusal(pattern)) {
    counter_.note_refusal(pattern, printable(reply_text(client, reply)));
  }
}

std::optional<Breach> Judge::check_request(const Request& request, Counter::Slot pattern,
                                           const ClientSettings& client, const Answer& answer) {
  if (answer.reply) {
    count_reply(request, pattern, client, *answer.reply, answer.is_refusal);
  } else {
    counter_.add(pattern + Counter::kUnanswered);
    if (answer.sent_messages) counter_.add(pattern + Counter::kTookEffect);
  }
  if (answer.reply && !request.reply_must.empty()) {
    auto breach = check_conditions(CheckKind::kReplyMust, request.node, request.reply_must,
                                   decode_reply(client, *answer.reply));
    if (breach) return breach;
  }
  if (request.accepted) {
    count(CheckKind::kAccepted);
    if (!answer.reply || *request.accepted == answer.is_refusal) {
      return Breach{CheckKind::kAccepted, request.node};
    }
  }
  if (request.reply) {
    count(CheckKind::kReply);
    if (!answer.reply || decode_reply(client, *answer.reply) != *request.reply) {
      return Breach{CheckKind::kReply, request.node};
    }
  }
  return std::nullopt;
}

std::optional<Breach> Judge::check_late_reply(const Request& request, const ClientSettings& client,
                                              std::string_view reply, bool sent_messages) {
  const Counter::Slot pattern = counter_.pattern_slot(request);
  counter_.add(pattern + Counter::kUnanswered, -1);
  // A node may pass a request on, and refuse it all the same.
  if (sent_messages) counter_.add(pattern + Counter::kTookEffect, -1);
  count_reply(request, pattern, client, reply, is_refusal(client, reply));
  if (request.reply_must.empty()) return std::nullopt;
  return check_conditions(CheckKind::kReplyMust, request.node, request.reply_must,
                          decode_reply(client, reply));
}

std::optional<Breach> Judge::check_conditions(CheckKind check, int node,
                                              std::span<const Condition> conditions,
                                              const Value& value) {
  for (const Condition& condition : conditions) {
    if (auto breach = breach_of(check, node, condition, evaluate(condition, value))) return breach;
  }
  return std::nullopt;
}

std::optional<Breach> Judge::breach_of(CheckKind check, int node, const Condition& condition,
                                       ConditionResult result) {
  counter_.add(counter_.slot_of(check, condition), static_cast<int64_t>(result.compared));
  if (!result.breach) return std::nullopt;
  return Breach{
      .check = check, .node = node, .condition = &condition, .problem = std::move(*result.breach)};
}

std::optional<Breach> Judge::ask_checker(int nodes, const Value::Array& history, Value states) {
  if (system_.checker.empty()) {
    throw InputError(system_.path + R"(: a trace asks for the "checker", and there is none)");
  }
  // One that fails is not asked again, as a late answer would be taken for the next question's.
  std::unique_ptr<HelperProgram> checker = std::move(checker_);
  if (!checker) checker = std::make_unique<HelperProgram>(system_, system_.checker, "checker");
  const Value problem = checker->ask(
      Value::Object{{"nodes", nodes}, {"history", history}, {"states", std::move(states)}},
      "problem");
  checker_ = std::move(checker);
  count(CheckKind::kChecker);
  if (problem.is_null()) return std::nullopt;
  if (problem.text() == nullptr) {
    throw ControlError(R"(the checker's "problem" must be null or a text, not )" +
                       printable(to_json(problem)));
  }
  return Breach{.check = CheckKind::kChecker, .problem = printable(*problem.text(), 1000)};
}

}  // namespace met
