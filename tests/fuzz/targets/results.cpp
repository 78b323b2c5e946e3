// What we write and read again: results, checkpoints and saved failures, and all that shows them.
#include "campaign/checkpoint.hpp"
#include "harness.hpp"
#include "report/formats.hpp"
#include "report/junit.hpp"
#include "report/merge.hpp"
#include "report/saved_failure.hpp"
#include "trace/json.hpp"

namespace met::fuzz {
namespace {

Result sample_result(int shard) {
  return {.traces = 7,
          .failed = 1,
          .failures = {{.input_name = "set", .trace = 3, .verdict = "hang", .step = 2, .key = "k"}},
          .warnings = {"node 1: io_uring"},
          .seconds = 1.5,
          .shard = {shard, 2},
          .identity = Value::Object{{"inputs", "ab"}}};
}

void show(const Result& result) {
  summary_of(result);
  for (const KeptFailure& failure : result.failures) require_safe_for_terminal(one_line(failure));
  write_junit(result, "/dev/null", "system.json");
}

bool check_result(const std::string& path, const std::string& other_path) {
  Result result;
  if (!accepts([&] { result = read_result(path); })) return false;
  show(result);
  const Result again = read_result(MemoryFile(to_json(to_document(result))).path());
  require(again.traces == result.traces && again.failed == result.failed &&
              again.ending == result.ending && again.identity == result.identity,
          "a written result reads back the same");
  accepts([&] { static_cast<void>(Checkpoint(sample_result(1), false, path).load()); });
  Result whole;
  if (accepts([&] { whole = merge_results({path, other_path}); })) {
    require(whole.failed >= result.failed, "merging loses no failure");
    show(whole);
  }
  return true;
}

bool check_saved_failure(const std::string& path) {
  Report report;
  if (!accepts([&] { report = read_report(path, require_safe_for_terminal); })) return false;
  for (const std::string& format : kReportFormats) {
    std::string drawing;
    accepts([&] { drawing = draw(report, format); });
    if (format == "text") require_safe_for_terminal(drawing);
  }
  return true;
}

}  // namespace

bool check(std::string_view input) {
  const auto [first, second] = two_parts(input);
  const MemoryFile file(first);
  return check_result(file.path(), MemoryFile(second).path()) || check_saved_failure(file.path());
}

Texts seeds() {
  const auto shards = [](const std::optional<Coverage>& coverage) {
    std::string text;
    for (const int shard : {1, 2}) {
      Result result = sample_result(shard);
      result.coverage = coverage;
      text += to_json(to_document(result)) + (shard == 1 ? "\f" : "");
    }
    return text;
  };
  Coverage coverage;
  coverage.nodes = 2;
  coverage.bounds = {1, 1, 1, 1};
  return {shards(std::nullopt), shards(coverage),
          sample("examples/redis-sentinel/failover.trace.json"),
          R"({"format": "met-trace", "version": 1, "nodes": 2, "steps": [
  {"event": "request", "node": 1, "send": "a"}, {"event": "pause", "node": 1},
  {"event": "deliver", "cause": 1, "to": 2, "expect": {"states": {"2": {"a": [1]}}}}],
"failure": {"verdict": "wrong state", "step": 3, "node": 2, "summary": "s", "details": "d\n",
  "expected": {"a": [1]}, "actual": {"a": []}, "first_node": 1, "replay": "r", "recording": {
  "messages": [{"from": 1, "to": 2, "cause": 1, "payload": "p", "fate": "delivered"},
               {"from": 2, "to": 1, "cause": 0, "payload": "", "fate": "pending"}],
  "steps": [
    {"moments": [{"kind": "request", "node": 1, "text": "t", "sent": [0], "replies": ["OK"]}],
     "states": {"1": {"a": [1]}}},
    {"moments": [{"kind": "fault", "node": 1, "text": "t"}], "unknown": [1]},
    {"moments": [{"kind": "delivery", "node": 2, "text": "t", "message": 0, "sent": [1]}],
     "states": {"2": {"a": []}}, "unmet": {"2": {"a": [1]}}}]}}})"};
}

std::string_view dictionary() {
  return R"("lost" "loss" "timer" "note" "divergence" "crash" "restart" "resume" "budget" "error" )"
         R"("explore" 18446744073709551615 2147483647 1e308 \u001b </script> ]]>)";
}

}  // namespace met::fuzz
