#include "check/operation_log.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr size_t kShownEvidence = 30;

std::string in_seconds(int64_t time_ns) {
  return fmt::format("{}.{:03}s", time_ns / 1'000'000'000, time_ns / 1'000'000 % 1000);
}

}  // namespace

void OperationLog::clear() {
  invocations_.clear();
  indexes_.clear();
  last_of_client_.clear();
  history_.clear();
  entries_.clear();
  decided_ = 0;
  has_final_reads_ = false;
}

int64_t OperationLog::patience_ns() const {
  const Workload& workload = *system_.workload;
  return workload.timeout_ns + (workload.program.empty() ? 0 : workload.timeout_ns / 10);
}

void OperationLog::invoke(const Request& request, int64_t now_ns) {
  const auto earlier =
      invocations_.find(std::exchange(last_of_client_[request.client], request.number));
  if (earlier != invocations_.end() && !earlier->second.end_ns) {
    complete(earlier->second, {.error = "no reply in time"}, now_ns);
  }
  invocations_[request.number] = {request, now_ns};
  counter_.add(counter_.operation_slot(request.operation) + Counter::kUnanswered);
  const auto* name = std::ranges::find(kFunctionNames, request.operation);
  if (name == kFunctionNames.end()) return;
  has_final_reads_ = false;
  indexes_[request.number] = history_.size();
  entries_.push_back(history_.size());
  history_.push_back({.process = request.client,
                      .key = request.key,
                      .function = Operation::Function(name - kFunctionNames.begin()),
                      .value = request.value,
                      .start = entries_.size(),
                      .start_line = request.number});
}

void OperationLog::note_unsent(int number, int64_t now_ns) {
  complete(invocations_.at(number),
           {.outcome = Operation::Outcome::kFailed, .error = "the node takes no connection"},
           now_ns);
}

void OperationLog::note_reply(int number, const ClientSettings& client, std::string_view reply,
                              int64_t now_ns) {
  const auto found = invocations_.find(number);
  if (found == invocations_.end() || found->second.end_ns) return;
  Invocation& invocation = found->second;
  const int64_t took_ns = now_ns - invocation.start_ns;
  if (took_ns > patience_ns()) return complete(invocation, {.error = "no reply in time"}, now_ns);
  OperationResult result = result_of(*system_.workload, invocation.request, client, reply);
  if (result.value.text() != nullptr && !follows_change(history_[indexes_.at(number)])) {
    throw InputError(
        fmt::format(R"({}: a read of a key with no acknowledged write gives "{}". {})",
                    system_.workload->operations.at("read").place, printable(*result.value.text()),
                    system_.workload->program.empty()
                        ? R"(If that means that it has no value, give it as "absent" in "read")"
                        : "The program must give null for a key that has no value"));
  }
  // A program answers for a node that does not, when its own timeout comes.
  invocation.was_answered = result.outcome != Operation::Outcome::kUnknown ||
                            took_ns < system_.workload->timeout_ns * 9 / 10;
  complete(invocation, std::move(result), now_ns);
}

void OperationLog::complete(Invocation& invocation, OperationResult result, int64_t now_ns) {
  using enum Operation::Outcome;
  const Request& request = invocation.request;
  const Counter::Slot slot = counter_.operation_slot(request.operation);
  if (result.outcome != kUnknown) {
    counter_.add(slot + Counter::kUnanswered, -1);
    counter_.add(slot + (result.outcome == kOk ? Counter::kAccepted : Counter::kRefused));
    ++decided_;
  }
  if (result.outcome != kOk && (invocation.was_answered || !counter_.knows_refusal(slot))) {
    counter_.note_refusal(slot, result.error);
  }
  if (const auto index = indexes_.find(request.number); index != indexes_.end()) {
    Operation& operation = history_[index->second];
    entries_.push_back(index->second);
    operation.outcome = result.outcome;
    if (result.outcome != kUnknown) operation.end = entries_.size();
    if (operation.function == Operation::Function::kRead) operation.value = result.value;
  }
  invocation.end_ns = now_ns;
  invocation.result = std::move(result);
}

bool OperationLog::has_succeeded(const std::string& operation) const {
  return std::ranges::any_of(invocations_ | std::views::values, [&](const Invocation& each) {
    return each.request.operation == operation && each.result.outcome == Operation::Outcome::kOk;
  });
}

bool OperationLog::follows_change(const Operation& read) const {
  return std::ranges::any_of(history_, [&](const Operation& each) {
    return each.key == read.key && each.end < read.start &&
           each.function != Operation::Function::kRead && each.outcome == Operation::Outcome::kOk;
  });
}

bool OperationLog::has_succeeded(int number) const {
  const auto found = invocations_.find(number);
  return found != invocations_.end() && found->second.result.outcome == Operation::Outcome::kOk;
}

std::string OperationLog::last_error(const std::string& operation) const {
  std::string error = "no reply in time";
  for (const Invocation& each : invocations_ | std::views::values) {
    if (each.request.operation != operation || each.result.error.empty()) continue;
    error = each.result.error;
  }
  return error;
}

HistoryResult OperationLog::check() const {
  if (!system_.workload) {
    throw InputError(system_.path +
                     R"(: a trace checks the "history", and there is no "workload")");
  }
  const Workload& workload = *system_.workload;
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::nanoseconds(system_.timeout_ns);
  return check_history(history_, {workload.kind, workload.is_eventual, has_final_reads_},
                       {deadline});
}

std::string OperationLog::row_of(const Operation& operation) const {
  const Invocation& invocation = invocations_.at(operation.start_line);
  const Request& request = invocation.request;
  std::string outcome = "ok";
  if (operation.outcome != Operation::Outcome::kOk) {
    outcome = operation.outcome == Operation::Outcome::kFailed ? "not applied" : "outcome unknown";
    if (!invocation.result.error.empty()) outcome += ": " + invocation.result.error;
  } else if (operation.function == Operation::Function::kRead) {
    outcome = "gives " + printable(to_spaced_json(operation.value), 100);
  }
  const std::string times = fmt::format("{} to {}", in_seconds(invocation.start_ns),
                                        invocation.end_ns ? in_seconds(*invocation.end_ns) : "...");
  return fmt::format("  {:20} {} at node {}: {}, {}\n", times, printable(request.client),
                     request.node, printable(content_of(request)), outcome);
}

Failure OperationLog::failure_of(const HistoryResult& result) const {
  const HistoryVerdict& verdict = result.verdict;
  const bool is_register = system_.workload->kind == HistoryKind::kRegister;
  Operations evidence = verdict.evidence;
  // A value that an operation with "no effect" wrote is the whole story, and no check looks at it.
  for (const Operation& other : history_) {
    if (other.outcome != Operation::Outcome::kFailed || other.key != result.key || !is_register)
      continue;
    const Value& written =
        other.value.array() != nullptr ? other.value.array()->back() : other.value;
    const auto saw_it = [&](const Operation* each) {
      const Value* pair_start =
          each->value.array() != nullptr ? each->value.array()->data() : nullptr;
      return !written.is_null() && written == (pair_start != nullptr ? *pair_start : each->value);
    };
    if (std::ranges::any_of(verdict.evidence, saw_it) &&
        std::ranges::count(evidence, &other) == 0) {
      evidence.push_back(&other);
    }
  }
  std::ranges::sort(evidence, {}, &Operation::start);

  Failure failure{
      .summary = is_register ? fmt::format("the history of {} is not linearizable", result.key)
                             : fmt::format("in the history of {}, {}", result.key, verdict.reason),
      .details = is_register ? "No order gives these results:\n" : "",
      .check = "history " + without_numbers(verdict.reason.substr(0, verdict.reason.find(','))),
      .key = result.key};
  for (size_t i = 0; i < evidence.size(); ++i) {
    failure.requests.push_back(evidence[i]->start_line);
    if (evidence.size() - i <= kShownEvidence) failure.details += row_of(*evidence[i]);
    failure.node = invocations_.at(evidence[i]->start_line).request.node;
  }
  return failure;
}

std::string OperationLog::to_json_lines() const {
  // As in Jepsen, a client goes on as a new process after an unknown outcome.
  std::map<std::string, int> processes;
  int last_process = 0;
  std::string text;
  for (size_t place = 1; place <= entries_.size(); ++place) {
    const Operation& operation = history_[entries_[place - 1]];
    const Invocation& invocation = invocations_.at(operation.start_line);
    const bool is_start = operation.start == place;
    const auto [process, is_new] = processes.try_emplace(operation.process, last_process);
    last_process += is_new ? 1 : 0;
    Value line = Value::Object{
        {"process", process->second},
        {"type", is_start ? "invoke" : kOutcomeNames.at(static_cast<size_t>(operation.outcome))},
        {"f", invocation.request.operation},
        {"key", operation.key},
        {"value", is_start ? invocation.request.value : operation.value},
        {"node", invocation.request.node},
        {"time", is_start ? invocation.start_ns : invocation.end_ns.value_or(0)}};
    if (!is_start && !invocation.result.error.empty()) line.set("error", invocation.result.error);
    if (!is_start && operation.outcome == Operation::Outcome::kUnknown) processes.erase(process);
    text.append(to_spaced_json(line)).push_back('\n');
  }
  return text;
}

}  // namespace met
