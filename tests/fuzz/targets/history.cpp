// Histories as JSON and EDN, and their checks.
#include "check/history/history_file.hpp"
#include "harness.hpp"
#include "report/history_text.hpp"

namespace met::fuzz {

bool check(std::string_view input) {
  // Archives and encodings have their own target.
  if (input.find('\0') != input.npos) return false;
  const MemoryFile file(input);
  bool is_read = false;
  for (const HistoryKind kind :
       {HistoryKind::kRegister, HistoryKind::kSet, HistoryKind::kCounter}) {
    std::vector<Operation> history;
    if (!accepts([&] { history = read_history(file.path(), kind); })) continue;
    is_read = true;
    const HistoryLimits limits{std::chrono::steady_clock::now() + std::chrono::seconds(1)};
    const HistoryResult result = check_history(history, {kind}, limits);
    const bool is_invalid = result.verdict.kind == HistoryVerdict::Kind::kInvalid;
    require(is_invalid != result.verdict.evidence.empty(), "a failure comes with its operations");
    require_safe_for_terminal(describe(result, history, kind));
    to_document(result, history);
    if (kind == HistoryKind::kRegister || is_invalid) continue;
    require(check_history(history, {kind, true}, limits).verdict.kind == result.verdict.kind,
            "eventual consistency asks no more");
  }
  return is_read;
}

Texts seeds() {
  return {R"({"process": 0, "type": "invoke", "f": "cas", "value": [null, 2], "key": "a"}
{"process": 1, "type": "invoke", "f": "write", "value": 2, "key": "a"}
{"process": 0, "type": "ok", "f": "cas", "value": [null, 2]})",
          R"([{:process 0, :type :invoke, :f :add, :value 1} #a.Op{:process 0 :type :info :f :add}
{:process 1 :type :invoke :f :read} {:process 1 :type :ok :f :read :value #{1 "\n" \a}}] ; end)",
          R"({:process 0 :type :invoke :f :add :value [1 -3N]} #_ 1.5
{:process 1 :type :invoke :f :read :value [1 nil]} {:process 1 :type :ok :f :read :value (1 0)})"};
}

std::string_view dictionary() {
  return R"(:nemesis :fail :write :cas :key "fail" "info" "read" "add" true ##Inf #inst)";
}

}  // namespace met::fuzz
