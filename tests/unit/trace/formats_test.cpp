#include <random>

#include "../helpers.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"
#include "trace/script_reader.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

using namespace testing;

std::vector<std::string> read_all(const std::string& script) {
  const TemporaryFile file(script);
  const auto source = read_script(InputFile(file.path()));
  std::vector<std::string> traces;
  for (Trace trace; source->next(trace);)
    traces.push_back(to_json(*trace_to_document(trace).find("steps")));
  return traces;
}

TEST(Script, GivesEventsAndTheQueuesFinalState) {
  EXPECT_EQ(read_all("2\n1 1 Inc -3 ; 1 2 effect ; \n1 10 -3 0,1\n").at(0),
            R"([{"event":"request","number":1,"node":1,"action":"Inc","arguments":[-3]},)"
            R"({"event":"deliver","cause":1,"to":2,"expect":{"states":{"all":{"elements":[)"
            R"({"id":"e","present":true,"adder":1,"initial":10,"increments":-3,"removes":[0,1]})"
            R"(]}},"quiet":true}}])");
  EXPECT_EQ(to_json(script_state("n n n n", 2, false)), R"({"elements":[]})");
}

TEST(Script, CountsTheStampsReplicaFromOne) {
  EXPECT_EQ(
      to_json(script_state("2 -1 0 null 1,0 ; 1 2 20 1,0 0,0", 2, true)),
      R"({"elements":[{"id":"2","present":false,"adder":-1,"value":0,"stamp":[],"removes":[1,0]},)"
      R"({"id":"1","present":true,"adder":2,"value":20,"stamp":[1,1],"removes":[0,0]}],"unplaced":[]})");
}

TEST(Script, ReadsUntidyFilesLikeCleanOnes) {
  const auto clean = read_all("1\n1 1 Rmv ; 2 1 Rmv\nn n n n\n1 1 Add 10\n1 10 0 n\n");
  ASSERT_EQ(clean.size(), 2U);
  EXPECT_EQ(read_all("# a set\r\n 1 \r\n\r\n1\t1 Rmv;2 1  Rmv ;\r\nn n n n # none\r\n1\r\n1 1 Add "
                     "10\r\n1 10 0 n"),
            clean);
}

TEST(Script, ErrorsGiveTheLineAndTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"hello\n", ":1: this is no trace format"},
      {"# a trace\n{\n", ":2: this looks like JSON"},
      {"2\n1 1 Rmv\nn n n n\n1", ":4: no traces follow"},
      {"0\n", ":1: \"0\" is not a number of replicas"},
      {"2\n1 3 Rmv\nn n n n\n", ":2: \"3\" is not a replica from 1 to 2"},
      {"2\n1 1 Rmv\n", ":2: the file ends before this trace's state"},
      {"2\n1 1 Rmv\n1 1 Rmv ; 2 1 Rmv\n", ":3: expected"},
      {"2\n1 1 Rmv ; 1 2 Rmv\nn n n n\n", ":2: request 1 cannot follow request 1"},
      {"2\n1 1 Rmv\nn n n 1\n", ":3: \"1\" should be 2 numbers"},
      {"2\n1 1 Rmv\nn n n n\n1 1 Rmv\nn", ":5: expected \"ADDER INITIAL"}};
  for (const auto& each : cases) {
    EXPECT_TRUE(holds(error_of<InputError>([&] { read_all(each.first); }), each.second));
  }
}

Trace trace_with(const std::string& steps) {
  return trace_from_document(
      parse_json(R"({"format": "met-trace", "version": 1, "nodes": 2, "steps": [)" + steps + "]}",
                 "f"),
      "f");
}

TEST(TraceFile, EveryEventSurvivesARoundTrip) {
  const std::string steps =
      R"({"event":"request","number":4,"node":2,"action":"A","arguments":[1,{"x":[]}],"accepted":false},)"
      R"({"event":"request","number":5,"node":1,"send":["GET","a b"],"reply":null},)"
      R"({"event":"deliver","cause":4,"from":2,"to":1,"containing":"x","expect":{"states":{"2":7}}},)"
      R"({"event":"deliver"},{"event":"settle","expect":{"states":{"all":[]},"quiet":true}},)"
      R"({"event":"run","for":"1500ms"},{"event":"advance","for":"2m"},)"
      R"({"event":"check","expect":{"converged":true}})";
  EXPECT_EQ(to_json(*trace_to_document(trace_with(steps)).find("steps")), "[" + steps + "]");
}

Event random_event(std::mt19937& random, int number) {
  const auto up_to = [&](int most) { return static_cast<int>(random() % (most + 1)); };
  Delivery selection{up_to(3), up_to(3), up_to(3), std::string(up_to(1), 'x'), 1 + up_to(2)};
  std::string bytes(up_to(4), ' ');
  for (char& letter : bytes) letter = static_cast<char>(random());
  switch (up_to(13)) {
    case 0: return Request{.number = number, .node = 1 + up_to(2), .words = {"a b", bytes}};
    case 1:
      return Request{.number = number,
                     .node = 3,
                     .action = "A",
                     .arguments = {up_to(9), "\""},
                     .client = std::string(up_to(1), 'c'),
                     .accepted = up_to(1) == 0,
                     .reply = Value()};
    case 2: return selection;
    case 3: return PassTime{int64_t{up_to(99)} * (up_to(1) == 0 ? 1 : 500'000'000), up_to(1) == 0};
    case 4: return Fault{.kind = Fault::Kind(up_to(1)), .selection = selection};
    case 5: return Fault{.kind = Fault::Kind::kReset, .node = 1, .peer = 3, .connection = up_to(2)};
    case 6: return Fault{.kind = Fault::Kind::kPartition, .from = {1, 3}, .one_way = up_to(1) == 0};
    case 7: return Fault{.kind = Fault::Kind(5 + up_to(3)), .node = 1 + up_to(2)};
    case 8: return Fault{.kind = Fault::Kind::kSkew, .node = 2, .skew_ns = up_to(20) - 10};
    case 9:
      return Fault{
          .kind = Fault::Kind::kPowerLoss,
          .node = 2,
          .point = CrashPoint{static_cast<uint8_t>(1 + up_to(kAnyCall - 1)), up_to(1) == 0,
                              1 + up_to(2)},
          .keeping = {
              .kind = Keeping::Kind(1 + up_to(1)), .seed = random(), .is_strict = up_to(1) == 0}};
    case 10:
      return Fault{.kind = Fault::Kind::kPowerLoss,
                   .nodes = {1, 3},
                   .keeping = {.listed = {{0, 1, 1 + up_to(1)}, {3, 4, 4, {2, 3}}}}};
    case 11: return Fault{.kind = Fault::Kind::kSlowDisk, .sync_ns = 1 + up_to(9)};
    case 12:
      return Fault{.kind = Fault::Kind::kThreadOrder,
                   .node = 1,
                   .order = {random(), up_to(1) == 0, 1 + up_to(1), std::vector<int>(up_to(1), 9)}};
    default: return Settle{};
  }
}

TEST(TraceFile, RandomTracesReadBackTheSame) {
  std::mt19937 random(1);
  const auto coin = [&] { return random() % 2 == 0; };
  for (int round = 0; round < 200; ++round) {
    TraceStorage storage;
    Trace trace{.nodes = 3};
    const Value* state = storage.add_state(round);
    for (int number = 1; number <= 10; ++number) {
      const Expectation expected{{coin() ? state : nullptr, state, state}, coin(), coin(), coin()};
      trace.steps.push_back({storage.add(random_event(random, number)), storage.add(expected)});
    }
    const std::string text = to_pretty_json(trace_to_document(trace));
    const Trace read = trace_from_document(parse_json(text, "f"), "f");
    ASSERT_EQ(to_pretty_json(trace_to_document(read)), text);
    for (size_t i = 0; i < trace.steps.size(); ++i) {
      const Expectation& one = *trace.steps[i].expected;
      const Expectation& other = *read.steps.at(i).expected;
      ASSERT_EQ(describe(*read.steps[i].event), describe(*trace.steps[i].event));
      ASSERT_EQ(std::tuple(one.states[0] == nullptr, one.quiet, one.converged, one.agree),
                std::tuple(other.states[0] == nullptr, other.quiet, other.converged, other.agree));
    }
  }
}

TEST(TraceFile, WarnsOfKeysThatHaveNoEffect) {
  const auto expecting = [](const std::string& expected) {
    return R"({"event":"check","expect":)" + expected + "}";
  };
  const std::vector<std::pair<std::string, std::string>> cases{
      {expecting("{}"), R"("expect" checks nothing)"},
      {expecting(R"({"converged":false,"among":[1,2]})"), "does not expect the opposite"},
      {expecting(R"({"states":{}})"), R"("states" names no node)"},
      {expecting(R"({"states":{"all":0,"1":1,"2":2}})"), R"("all" holds for no node)"},
      {expecting(R"({"later_replies":{}})"), R"("later_replies" names no request)"},
      {expecting(R"({"state_must":[]})"), R"("state_must" is empty)"},
      {expecting(R"({"state_must":{"contains":""}})"), "the empty one"},
      {expecting(R"({"states":{"1":1},"among":[2]})"), R"("among" has no effect)"},
      {expecting(R"({"agree":true,"among":2})"), R"("agree" compares nothing)"},
      {expecting(R"({"converged":true,"among":[1]})"), R"("converged" compares nothing)"},
      {R"({"event":"request","node":1,"send":"a","reply_must":[]})", R"("reply_must" is empty)"},
      {R"({"event":"deliver","cause":1},{"event":"request","node":1,"send":"a"})", R"("cause" 1)"},
      {R"({"event":"drop","cause":7})", R"("cause" 7)"},
      {R"({"event":"deliver","containing":""})", "every message matches"}};
  for (const auto& [steps, warning] : cases) {
    const Trace trace = trace_with("\n" + steps);
    ASSERT_EQ(trace.warnings.size(), 1) << steps;
    EXPECT_TRUE(trace.warnings[0].starts_with("f:2: ")) << trace.warnings[0];
    EXPECT_TRUE(holds(trace.warnings[0], warning));
  }
}

TEST(TraceFile, KeysThatHaveAnEffectRaiseNoWarning) {
  const Trace trace = trace_with(R"(
      {"event":"request","node":1,"send":"a","reply_must":{"equals":"${x}"}},
      {"event":"deliver","cause":1,"expect":{"states":{"2":1,"all":0},"quiet":false}},
      {"event":"advance","for":"0s","expect":{"later_replies":{"1":[]}}},
      {"event":"check"},{"event":"heal","expect":{"state_must":{"equals":1},"among":[2]}})");
  EXPECT_EQ(trace.warnings, std::vector<std::string>());
}

TEST(TraceFile, WritesNoKeyThatHasNoEffect) {
  TraceStorage storage;
  const Event* settle = storage.add(Settle{});
  const Trace trace{.nodes = 2,
                    .steps = {{settle, storage.add(Expectation{})},
                              {settle, storage.add(Expectation{.quiet = true, .among = {1}})}}};
  EXPECT_EQ(trace_from_document(trace_to_document(trace), "f").warnings,
            std::vector<std::string>());
}

TEST(TraceFile, ARepeatedMistakeGivesFewWarnings) {
  std::string steps;
  for (int step = 0; step < 1000; ++step) steps += "{\"event\":\"check\",\"expect\":{}},\n";
  const Trace trace = trace_with(steps);
  EXPECT_EQ(trace.warnings.size(), kMaxWarnings + 1);
  EXPECT_EQ(trace.warnings.back(), "f: further warnings are left out");
}

TEST(TraceFile, RefusesWhatItWouldMisread) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"event":"check","expct":{}})",
       R"(f:1: unknown key "expct" in "steps[0]". Did you mean "expect"?)"},
      {R"({"event":"delivre"})", R"(Did you mean "deliver"?)"},
      {R"({"event":"deliver","to":3})", "there is no node 3 among 2"},
      {R"({"event":"request","node":1})", "either \"action\""},
      {R"({"event":"check","expect":{"states":{"1":1,"01":2}}})", "\"01\" is neither"},
      {R"({"event":"run","for":"100000.5h"})", "up to \"100000h\""},
      {R"({"event":"run","for":5})", "must be a duration"},
      {R"({"event":"check","expect":{"states":{"3":1}}})", "neither \"all\" nor"}};
  for (const auto& each : cases) {
    EXPECT_TRUE(holds(error_of<InputError>([&] { trace_with(each.first); }), each.second));
  }
  const Value newer = parse_json(R"({"format": "met-trace", "version": 2, "novelty": 1})", "f");
  EXPECT_TRUE(holds(error_of<InputError>([&] { trace_from_document(newer, "f"); }), "upgrade"));
}

}  // namespace
}  // namespace met
