// Other tools' traces and graphs. The input is a "model" section, and the file that it maps.
#include "harness.hpp"
#include "model/inputs.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met::fuzz {
namespace {

const std::string kOrigin = "system.json";

void check_trace(const Trace& trace) {
  for (const Step& step : trace.steps) {
    require(trace.nodes == 0 || highest_node(*step.event) <= trace.nodes, "a step's node exists");
  }
  // A failing one is saved, and must then be read again.
  trace_from_document(trace_to_document(trace), "the saved trace");
}

}  // namespace

bool check(std::string_view input) {
  const auto parts = two_parts(input);
  ModelInput model;
  const bool is_read = accepts([&] {
    const ModelSection section{parse_json(parts.first, kOrigin), kOrigin};
    InputFile file(MemoryFile(parts.second).path());
    model = open_model_input(file, {}, section);
  });
  if (!is_read) return false;
  if (const auto* graph = std::get_if<Graph>(&model)) {
    count_paths(*graph);
  } else {
    for (const Trace& trace : std::get<std::vector<Trace>>(model)) check_trace(trace);
  }
  return true;
}

Texts seeds() {
  const std::string tally = R"({"nodes": ["a", "b"], "pending": "${network}", "events": {
    "Add": {"event": "request", "node": "${last.node}", "action": "Add",
            "arguments": ["${last.amount}"]},
    "Receive": {"event": "deliver", "cause": "${last.cause}", "to": "${last.node}"}},
    "state": {"total": "${count[node]}"}})"
                            "\f";
  const std::string small = R"({"nodes": 1, "state": ["${x}", "${sorted(s)}"], "events":
    {"Set": {"event": "request", "node": 1, "action": "Set", "arguments": ["${before.x}"]}}})"
                            "\f";
  return {tally + sample("tests/end_to_end/models/tally-printed.txt"),
          tally + sample("tests/end_to_end/models/tally-bare.json"),
          small + R"({"vars": ["m::x"], "states": [{"m::x": {"#bigint": "-7"}, "s": {"#set": [2]}},
            {"mbt::actionTaken": "Set", "mbt::nondetPicks": {"v": {"tag": "Some", "value": 1}},
             "m::x": {"#map": [[1, {"#tup": ["a"]}]]}, "s": []}]})",
          small + R"({"counterexample": {"action": [[[1, {}], {"name": "Set"}, [2, {}]]],
            "state": [[2, {"x": 6, "s": []}], [1, {"x": 5, "s": [1]}]]}})",
          small + "State 1: <Initial predicate>\n/\\ x = 1\n/\\ s = {}\n\n" +
              "State 2: <Set(1,\"a\") line 3>\n/\\ x = \033[1m2\n/\\ s = 1..2\nBack to state 1\n",
          small + R"(strict digraph G {
1 [label="/\\ x = 0\n/\\ s = {}",style = filled]
1 -> -2 [label="Set",color="black"];
-2 [label="/\\ x = \"a\"\n/\\ s = {1}"];
-2 -> 1 [label="Set"];
}
)"};
}

std::string_view dictionary() {
  return R"(${ [node] before. sorted( "#meta" "#unserializable" "loop": "params": "action": )"
         R"("parameters": "context": "number": metEvent << >> |-> :> @@ -> Stuttering @!@!@STARTMSG)";
}

}  // namespace met::fuzz
