// Trace files and .script sets.
#include "harness.hpp"
#include "trace/json.hpp"
#include "trace/script_reader.hpp"
#include "trace/trace_file.hpp"

namespace met::fuzz {
namespace {

const std::string kOrigin = "input";

void check_round_trip(const Trace& trace) {
  const Value document = trace_to_document(trace);
  require(trace_to_document(trace_from_document(document, kOrigin)) == document,
          "a written trace reads back the same");
  for (const Step& step : trace.steps) require_safe_for_terminal(describe(*step.event));
}

bool read_traces(std::string_view input, std::vector<Trace>& traces) {
  Trace trace;
  if (accepts([&] { trace = trace_from_document(parse_json(input, kOrigin), kOrigin); })) {
    traces.push_back(trace);
    return true;
  }
  // Archives and encodings have their own target.
  if (input.empty() || input[0] == '{' || input.find('\0') != input.npos) return false;
  return accepts([&] {
    const auto source = read_script(InputFile(MemoryFile(input).path()));
    while (source->next(trace)) traces.push_back(trace);
  });
}

}  // namespace

bool check(std::string_view input) {
  std::vector<Trace> traces;
  const bool is_read = read_traces(input, traces);
  for (const Trace& trace : traces) check_round_trip(trace);
  return is_read;
}

Texts seeds() {
  Texts all = samples("examples", ".trace.json");
  all.emplace_back("2\n1 1 Add 10 ; 2 1 Inc -3 ; 2 2 effect ; \n1 10 -3 n\n1 1 Rmv\nn n n 1,0\n");
  all.emplace_back(
      "# list\r\n2\r\n1 1 Add 0 1 20\r\n2 -1 0 null 1,0 ; 1 2 20 1,0 n\r\n1\n1 1 A\nn");
  all.emplace_back(R"({"format": "met-trace", "version": 1, "nodes": 3, "steps": [
    {"event": "request", "node": 1, "send": ["a", {"bytes": "\\x00"}], "reply_must": {"differs": 1}},
    {"event": "drop", "message": 1, "nth": 2}, {"event": "reset", "node": 1, "peer": 2, "nth": 1},
    {"event": "partition", "from": [1], "to": 2, "one_way": true}, {"event": "pause", "node": 3},
    {"event": "power_loss", "node": "all", "keep": [1, {"node": 2, "change": 3, "sectors": [1]}]},
    {"event": "power_loss", "node": 1, "after": ["sync"], "nth": 2, "keep": "some", "seed": 1},
    {"event": "thread_order", "node": [1, 2], "seed": 1, "hold": "1s", "sites": [7]},
    {"event": "skew", "node": 2, "behind": "5s", "expect": {"later_replies": {"1": []},
     "states": {"all": 1, "2": {}}, "among": [1, 2], "agree": true, "checker": true}}]})");
  return all;
}

std::string_view dictionary() {
  return R"("duplicate" "heal" "crash" "restart" "resume" "advance" "ahead" "containing" "number": )"
         R"("state_must": "accepted": "arguments": "all" effect null 2147483647 250 100000h)";
}

}  // namespace met::fuzz
