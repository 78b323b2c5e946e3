// Corners of other tools' formats. The end-to-end tests read what the tools really write.
#include <gtest/gtest.h>

#include "../helpers.hpp"
#include "model/inputs.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"

namespace met::testing {
namespace {

constexpr const char* kSection = R"({"nodes": ["a"], "state": "${x}",
  "events": {"Set": {"event": "request", "node": "a", "action": "Set", "arguments": ["${before.x}"]}}})";

ModelInput open(const std::string& text, const std::string& section = kSection) {
  const TemporaryFile file(text);
  InputFile input(file.path());
  return open_model_input(input, {}, {parse_json(section, "system.json"), "system.json"});
}

// Each step's event and the state after it.
std::string steps_in(const std::string& text, const std::string& section = kSection) {
  std::string steps;
  const ModelInput input = open(text, section);
  for (const Trace& trace : std::get<std::vector<Trace>>(input)) {
    for (const Step& step : trace.steps) {
      steps += describe(*step.event) + " > " + to_json(*step.expected->states[0]) + "; ";
    }
  }
  return steps;
}

std::string refusal_of(const std::string& text, const std::string& section = kSection) {
  return error_of<InputError>([&] { open(text, section); });
}

TEST(Itf, HasEveryKindOfValue) {
  EXPECT_EQ(steps_in(R"({"vars": ["m::x"], "states": [{"#meta": {}, "m::x": {"#tup": [
      {"#bigint": "-7"}, {"#bigint": "99999999999999999999"}, {"#set": [2, 1]}, [2, 1],
      {"#map": [[2, "b"], [1, "a"]]}, {"#map": [["k", true]]}, {"tag": "Some", "value": 1}]},
      "unused": {"#unserializable": "Int"}}]})"),
            R"(check > [-7,"99999999999999999999",[1,2],[2,1],["a","b"],{"k":true},)"
            R"({"tag":"Some","value":1}]; )");
  EXPECT_TRUE(holds(refusal_of("{\"states\": [\n{\"x\": {\"#bag\": []}}]}"), ":2: ITF has no"));
  EXPECT_TRUE(holds(refusal_of(R"({"states": []})"), "no states"));
}

TEST(Itf, WithNoActionNamesTakesThemFromAVariable) {
  const std::string trace = R"({"states": [{"x": 0, "did": ""}, {"x": 1, "did": "Set"}]})";
  EXPECT_TRUE(holds(refusal_of(trace), "names no action"));
  EXPECT_EQ(steps_in(trace, R"({"action": "${did}", )" + std::string(kSection + 1)),
            "check > 0; request 1 at node 1: Set 0 > 1; ");
}

TEST(Itf, GivesConstantsInTheFirstStateAndVariablesInEach) {
  const std::string start = R"({"params": ["n"], "vars": ["x"], "states": [{"n": 7, "x": 0},)";
  const std::string section = R"({"nodes": 1, "action": "Go", "state": ["${x}", "${n}"],
                                  "events": {"Go": {"event": "settle"}}})";
  EXPECT_TRUE(holds(steps_in(start + R"({"x": 1}]})", section), " > [1,7]; "));
  EXPECT_TRUE(holds(refusal_of(start + "\n{\"y\": 1}]}", section), R"(:2: the state lacks "x")"));
  EXPECT_TRUE(holds(refusal_of(R"({"params": ["n"], "states": [{"x": 0}]})"), R"(lacks "n")"));
}

TEST(Itf, SetsAndMapsHoldNothingTwice) {
  EXPECT_EQ(steps_in(R"({"states": [{"x": {"#set": [2, 1, {"#bigint": "2"}]}}]})"),
            "check > [1,2]; ");
  EXPECT_TRUE(holds(refusal_of(R"({"states": [{"x": {"#map": [[1, 2], [1, 3]]}}]})"), "key twice"));
}

TEST(TlcJson, GoesByTheNumbersOfStatesAndLeavesOutALoop) {
  EXPECT_EQ(steps_in(R"({"action": [[[2, {}], {"name": "Back"}, [1, {}]],
                                    [[1, {}], {"name": "Set"}, [2, {}]]],
                         "state": [[2, {"x": 6}], [1, {"x": 5}]]})"),
            "check > 5; request 1 at node 1: Set 5 > 6; ");
  EXPECT_TRUE(holds(refusal_of(R"({"action": [], "state": [[1, {"x": 1}], [1, {"x": 2}]]})"),
                    "two states"));
}

TEST(TlcOutput, MayBePastedIndentedAndHoldSeveralCounterexamples) {
  EXPECT_EQ(steps_in(R"(  State 1: <Initial predicate>
  x = << 1,
     2 >>

  State 2: <Set line 3, col 1 to line 3, col 9 of module M>
  x = 3
  Back to state 1: <Set line 3, col 1 to line 3, col 9 of module M>
  Error: Invariant Safe is violated by the initial state:
  x = 4
  2 states generated)"),
            "check > [1,2]; request 1 at node 1: Set [1,2] > 3; check > 4; ");
}

TEST(TlcOutput, MayBeColoured) {
  EXPECT_EQ(steps_in("\033[1;31mState 1: <Initial predicate>\033[0m\nx = \033[32m1\n\033[K"),
            "check > 1; ");
}

TEST(TlcOutput, MayHaveTheNoBreakSpacesOfAWebPage) {
  EXPECT_EQ(steps_in("State 1: <Initial predicate>\n/\\\u00a0x =\u00a0<<1,\u00a0\"\u00a0\">>"),
            "check > [1,\"\u00a0\"]; ");
}

TEST(TlcOutput, IsRefusedWithItsLine) {
  const std::string first = "State 1: <Initial predicate>\n/\\ x = 1\n/\\ y = 1\n\n";
  EXPECT_TRUE(holds(refusal_of(first + "State 2: <Set>\n/\\ x = 2\n"), ":6: the state lacks y"));
  EXPECT_TRUE(holds(refusal_of(first + "State 2: <Set>\n/\\ x = 2\n/\\ y = {1,"), ":7: in the st"));
  EXPECT_TRUE(holds(refusal_of(first + "State 3: <Set>\n"), ":5: state 2 is missing"));
  EXPECT_TRUE(holds(refusal_of(first + "State 2: <Sett>\n/\\ x = 2\n/\\ y = 1"),
                    R"(:5: the action has no event. There is no "Sett". Did you mean "Set"?)"));
  EXPECT_TRUE(holds(refusal_of("TLC2 Version 2.19\nNo error has been found."), "no traces"));
}

TEST(TlcDot, TakesEdgesBeforeStatesAndIsRefusedIfIncomplete) {
  const std::string start =
      "strict digraph G {\n1 [label=\"x = 0\",style = filled]\n"
      "1 -> -2 [label=\"Set\"];\n";
  const std::string state = R"(-2 [label="x = \"a\\\"}\\n\""];)"
                            "\n";
  const Graph graph = std::get<Graph>(open(start + state + "}"));
  ASSERT_EQ(graph.transitions.size(), 1);
  EXPECT_EQ(*graph.states[1]->states[0], "a\"}\n");
  EXPECT_TRUE(holds(refusal_of(start + state), ":4: the graph is cut short"));
  EXPECT_TRUE(holds(refusal_of(start + state + "x -> 1\n}"), ":5: the line does not start"));
  EXPECT_TRUE(holds(refusal_of(start + "}"), ":3: there is no state -2"));
}

TEST(TlcDot, KeepsStatesApartThatLookAlikeAndRefusesLostLines) {
  const std::string start = "digraph G {\n1 [label=\"x = 0\",style = filled]\n";
  const std::string edge = "1 -> 2 [label=\"Set\"];\n";
  const std::string alike = "2 [label=\"x = 0\"];\n";
  const std::string legend = "subgraph cluster_legend {\n2Phase [label=\"2Phase\"]\n}";
  const Graph graph = std::get<Graph>(open(start + edge + alike + legend + "}"));
  EXPECT_EQ(graph.states.size(), 2);
  EXPECT_TRUE(holds(refusal_of(start + alike + "}"), ":3: no edge leads here"));
  EXPECT_TRUE(holds(refusal_of(start + edge + "2 [label=\"y = 0\"];\n}"), ":4: the state lacks x"));
  EXPECT_TRUE(holds(refusal_of(start + edge + alike + alike + "}"), ":5: another state has"));
  EXPECT_TRUE(holds(refusal_of(start + "}\n" + edge + alike), ":4: this stands outside"));
  EXPECT_TRUE(holds(refusal_of(start + "}"), "no traces"));
}

TEST(ModelInputs, AreRefusedIfCutAtAnyByte) {
  // Each, and what may be lost at its end.
  const std::vector<std::pair<std::string, std::string>> files{
      {R"({"states": [{"x": 1}, {"x": 22, "mbt::actionTaken": "Set"}]})", "\n"},
      {R"({"state": [[1, {"x": 1}], [2, {"x": 22}]], "action": [[[1, 0], {"name": "Set"}, [2, 0]]]})",
       "\n"},
      {"strict digraph G {\nsubgraph g {\n1 [label=\"x = 1\",style = filled]\n"
       "1 -> 2 [label=\"Set\"];\n2 [label=\"x = 22\"];\n{rank = same; 1;}\n}\n}",
       "\n"},
      {"Error: The behavior up to this point is:\nState 1: <Initial predicate>\nx = 1\n\n"
       "Progress(2): 2 states generated\nState 2: <Set>\nx = 22\n\n2 states generated",
       ", 2 distinct states found\n"}};
  for (const auto& [text, rest] : files) {
    EXPECT_EQ(refusal_of(text), "(no error)");
    EXPECT_EQ(refusal_of(text + rest), "(no error)");
    for (size_t size = 0; size < text.size(); ++size) {
      EXPECT_NE(refusal_of(text.substr(0, size)), "(no error)") << text.substr(0, size);
    }
  }
  EXPECT_TRUE(holds(refusal_of("State 1: <Init>\nx = 1\n\nState 2"), ":4: TLC's output is cut"));
}

TEST(ModelSection, MapsFaultsWithTheModelsNamesForNodes) {
  const std::string trace = R"({"states": [{"x": 0}, {"x": ["c", "b"], "action_taken": "Cut"},
                                           {"x": "b", "action_taken": "Drop"}]})";
  const ModelInput input = open(trace, R"({"nodes": ["a", "b", "c"], "state": "${x}", "events": {
      "Cut": {"event": "partition", "from": "${x}", "one_way": true},
      "Drop": {"event": "reset", "node": "c", "peer": "${x}"}}})");
  const std::vector<Step>& steps = std::get<std::vector<Trace>>(input).front().steps;
  EXPECT_EQ(std::get<Fault>(*steps[1].event).from, (std::vector{2, 3}));
  EXPECT_EQ(std::get<Fault>(*steps[2].event).peer, 2);
}

TEST(ModelSection, FollowsReferencesAndNamesItsMistakes) {
  const std::string trace = R"({"states": [{"x": {"a": [[3, 1], 2]}, "one": 1}]})";
  const auto with_state = [](const std::string& state) {
    return R"({"nodes": ["a"],)" + ("\n\"state\": " + state) + "}";
  };
  EXPECT_EQ(steps_in(trace, with_state(R"(["${sorted(x[node][one])}", {"k": "${x.a[2]}"}, "t"])")),
            R"(check > [[1,3],{"k":2},"t"]; )");
  EXPECT_TRUE(holds(refusal_of(trace, with_state(R"("${x.a[0]}")")), "no 0 in [[3,1],2]"));
  EXPECT_TRUE(holds(refusal_of(trace, with_state(R"("${on}")")),
                    R"(Did you mean "one"? (mapped at system.json:2))"));
  EXPECT_TRUE(holds(refusal_of(trace, with_state(R"("${x}!")")), "system.json:2: "));
  for (const char* empty : {"null", "{}", "[]"}) {
    EXPECT_TRUE(holds(refusal_of(trace, with_state(empty)), "check nothing"));
  }
  EXPECT_TRUE(holds(refusal_of(trace, R"({"nodes": 1})"), "state"));
  EXPECT_TRUE(holds(refusal_of(trace, "null"), R"(needs a "model" section)"));
}

TEST(ModelInputs, LeaveTraceFilesAndScriptsAlone) {
  for (const char* text : {R"({"format": "met-trace", "description": "State 1: <x>"})",
                           "2\n1 1 Add 10 ;\n1 10 0 n\n", ""}) {
    const TemporaryFile file(text);
    InputFile input(file.path());
    EXPECT_FALSE(is_model_input(input));
    EXPECT_EQ(input.rest_as_text(), text);
  }
}

}  // namespace
}  // namespace met::testing
