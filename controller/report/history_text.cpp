#include "report/history_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr size_t kShownOperations = 30;

uint64_t count_of(const std::vector<Operation>& history, Operation::Outcome outcome) {
  return std::ranges::count(history, outcome, &Operation::outcome);
}

std::string row_of(const Operation& operation) {
  const bool is_unknown = operation.outcome == Operation::Outcome::kUnknown;
  const std::string lines =
      is_unknown ? fmt::format("from line {}", operation.start_line)
                 : fmt::format("lines {} to {}", operation.start_line, operation.end_line);
  const char* remark = is_unknown ? " (outcome unknown)" : "";
  if (operation.outcome == Operation::Outcome::kFailed) remark = " (failed)";
  return fmt::format("  {:22} process {}: {} {}{}\n", lines, printable(operation.process),
                     kFunctionNames.at(static_cast<size_t>(operation.function)),
                     printable(to_spaced_json(operation.value), 80), remark);
}

Value history_document(const char* verdict, const std::string& reason) {
  return Value::Object{
      {"format", "met-history-result"}, {"version", 1}, {"verdict", verdict}, {"reason", reason}};
}

}  // namespace

std::string describe(const HistoryResult& result, const std::vector<Operation>& history,
                     HistoryKind kind) {
  using enum Operation::Outcome;
  const HistoryVerdict& verdict = result.verdict;
  const std::string counts =
      fmt::format("{} on {} ({} ok, {} failed, {} unknown), with {} compared.\n",
                  counted(history.size(), "operation"), counted(result.keys, "key"),
                  with_commas(count_of(history, kOk)), with_commas(count_of(history, kFailed)),
                  with_commas(count_of(history, kUnknown)), counted(verdict.compared, "result"));
  if (verdict.kind == HistoryVerdict::Kind::kValid) return "Passed: " + counts;
  const std::string key = result.key.empty() ? "" : " at key " + printable(result.key);
  if (verdict.kind == HistoryVerdict::Kind::kUndecided) {
    return fmt::format("NO VERDICT: {}This is no pass, as{} {}.\n", counts, key, verdict.reason);
  }
  std::string text =
      fmt::format("{}{}: {}.\n", kind == HistoryKind::kRegister ? "Not linearizable" : "Invalid",
                  key, verdict.reason);
  // The last ones are those at which it goes wrong.
  const size_t first =
      verdict.evidence.size() - std::min(verdict.evidence.size(), kShownOperations);
  if (first != 0) text += fmt::format("  ({} left out)\n", counted(first, "earlier operation"));
  for (size_t i = first; i < verdict.evidence.size(); ++i) text += row_of(*verdict.evidence[i]);
  return text + "FAILED: " + counts;
}

Value to_document(const HistoryResult& result, const std::vector<Operation>& history) {
  constexpr std::array kVerdicts{"passed", "failed", "none"};
  const HistoryVerdict& verdict = result.verdict;
  Value document =
      history_document(kVerdicts.at(static_cast<size_t>(verdict.kind)), verdict.reason);
  if (!result.key.empty()) document.set("key", parse_json(result.key, "key"));
  Value::Array evidence;
  for (const Operation* operation : verdict.evidence) {
    evidence.emplace_back(
        Value::Object{{"process", parse_json(operation->process, "process")},
                      {"type", kOutcomeNames.at(static_cast<size_t>(operation->outcome))},
                      {"f", kFunctionNames.at(static_cast<size_t>(operation->function))},
                      {"value", operation->value},
                      {"start_line", operation->start_line},
                      {"end_line", operation->end_line}});
  }
  document.set("evidence", std::move(evidence));
  Value operations;
  for (size_t outcome = 0; outcome < kOutcomeNames.size(); ++outcome) {
    operations.set(kOutcomeNames.at(outcome), count_of(history, Operation::Outcome(outcome)));
  }
  document.set("operations", std::move(operations));
  document.set("keys", result.keys);
  document.set("compared", verdict.compared);
  document.set("warnings", Value::Array(result.warnings.begin(), result.warnings.end()));
  return document;
}

Value unfinished_history_document(const std::string& reason) {
  return history_document("none", reason);
}

}  // namespace met
