#include "check/operation_reply.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::optional<Value> json_in(std::string_view text) {
  try {
    return parse_json(text, "");
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// Opens a text on the way as JSON, as an HTTP body often is.
std::optional<Value> follow_into_texts(Value value, const Pointer& pointer) {
  for (const std::string& key : pointer) {
    if (value.text() != nullptr) value = json_in(*value.text()).value_or(Value());
    const Value* part = follow(value, {key});
    if (part == nullptr) return std::nullopt;
    value = Value(*part);
  }
  return value;
}

bool meets_any(const Value& reply, const std::vector<Condition>& conditions) {
  return std::ranges::any_of(conditions, [&](Condition condition) {
    // A * over nothing, or a "where" that is not met, says nothing.
    const auto holds_in = [&](const Value& value) {
      const ConditionResult result = evaluate(condition, value);
      return result.compared != 0 && !result.breach;
    };
    if (holds_in(reply)) return true;
    const auto part = follow_into_texts(reply, std::exchange(condition.at, {}));
    return part && meets(reply, std::exchange(condition.where, {})) && holds_in(*part);
  });
}

Value compared_as_text(const Value& value) {
  const std::string text(trimmed(to_plain_text(value)));
  const auto number = parse_integer(text);
  return number && std::to_string(*number) == text ? Value(*number) : Value(text);
}

// A list, the JSON of one, or words with spaces or commas between.
Value elements_in(Value value) {
  if (value.array() == nullptr) {
    std::string text = to_plain_text(value);
    value = json_in(text).value_or(Value());
    if (value.array() == nullptr) {
      std::ranges::replace_if(
          text,
          [](char letter) {
            return letter == ',' || std::isspace(static_cast<unsigned char>(letter)) != 0;
          },
          ' ');
      value = Value::Array();
      for (const std::string_view word : split(text, ' ')) {
        if (!word.empty()) value.array()->emplace_back(std::string(word));
      }
    }
  }
  for (Value& element : *value.array()) element = compared_as_text(element);
  return value;
}

// Null stands for a key that has nothing yet.
Value read_value(HistoryKind kind, const Value& value, const OperationSettings& settings) {
  if (kind == HistoryKind::kSet) return value.is_null() ? Value::Array() : elements_in(value);
  if (value.is_null()) return kind == HistoryKind::kCounter ? Value(0) : Value();
  Value result = compared_as_text(value);
  if (kind == HistoryKind::kRegister || result.integer() != nullptr) return result;
  throw InputError(fmt::format(
      R"({}: a counter was read as {}, which is no integer. See to "value" and "absent" in "read")",
      settings.place, printable(to_json(result))));
}

OperationResult result_from_program(const Workload& workload, const Request& request,
                                    std::string_view line) {
  const Value answer = json_in(line).value_or(Value());
  const Value* type = answer.find("type");
  const Value* value = answer.find("value");
  const auto fail = [&](std::string_view problem) {
    throw ControlError(fmt::format(R"(the client program answered {} with "{}", which {})",
                                   describe(request), printable(trimmed(line)), problem));
  };
  if (type == nullptr || (*type != "ok" && *type != "fail" && *type != "info")) {
    fail(
        R"(is no JSON object with the "type" "ok", "fail" or "info". It can log to standard error)");
  }
  if (*type != "ok") {
    const Value* error = answer.find("error");
    return {
        .outcome = *type == "fail" ? Operation::Outcome::kFailed : Operation::Outcome::kUnknown,
        .error = printable(error != nullptr ? to_plain_text(*error) : std::string(trimmed(line)))};
  }
  if (request.operation != "read") return {Operation::Outcome::kOk};
  if (value == nullptr) fail(R"(has no "value". Give null for a key that has none)");
  return {Operation::Outcome::kOk,
          read_value(workload.kind, *value, workload.operations.at("read"))};
}

}  // namespace

OperationResult result_of(const Workload& workload, const Request& request,
                          const ClientSettings& client, std::string_view reply) {
  using enum Operation::Outcome;
  if (!workload.program.empty()) return result_from_program(workload, request, reply);
  const OperationSettings& settings = workload.operations.at(request.operation);
  const Value decoded = decode_reply(client, reply);
  const auto shown = [&] { return printable(to_spaced_json(decoded)); };
  if (meets_any(decoded, settings.absent_reply))
    return {kOk, read_value(workload.kind, {}, settings)};
  if (meets_any(decoded, settings.not_applied)) return {.outcome = kFailed, .error = shown()};
  // A redirection is no refusal elsewhere, but it does not say that the operation was done.
  const bool is_http = client.protocol == ClientSettings::Protocol::kHttp;
  if (is_refusal(client, reply) || (is_http && *decoded.find("status")->integer() >= 300)) {
    return {.error = shown()};
  }
  if (request.operation != "read") return {kOk};
  std::optional<Value> value = follow_into_texts(decoded, settings.value);
  if (!value) {
    throw InputError(fmt::format(
        R"({}: a read was answered with {}, which has nothing at {}. Correct "value", or give )"
        R"("absent" a condition that such a reply meets)",
        settings.place, shown(), printable(to_string(settings.value))));
  }
  if (trimmed(to_plain_text(*value)) == settings.absent_text) value = Value();
  return {kOk, read_value(workload.kind, *value, settings)};
}

}  // namespace met
