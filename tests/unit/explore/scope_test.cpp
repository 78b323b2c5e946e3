#include "explore/scope.hpp"

#include <filesystem>
#include <random>
#include <set>

#include "../helpers.hpp"
#include "explore/moves.hpp"
#include "support/errors.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

using namespace testing;
using Lines = std::vector<std::string>;

// Of two nodes. The section is on line 2.
Scope scope_of(const std::string& section, const ScopeOverrides& flags = {},
               const Lines& overrides = {}) {
  const TemporaryFile file("{\"command\": \"s\",\n\"explore\": {" + section + R"(},
    "variables": {"n": 5, "text": "7", "free": 0, "on": true, "client": "resp", "wait": "0s"},
    "nodes": 2, "inspect": "i", "client": "${client}", "adapter": "a"})");
  return read_scope(load_system(file.path(), overrides), flags);
}

// What node 2 may be asked as request 4, after requests 1 and 3 gave names.
Lines requests_of(const std::string& keys, const Lines& overrides = {}) {
  const Scope scope = scope_of(R"("requests": [{"nodes": 2, )" + keys + "}]", {}, overrides);
  Lines lines;
  for (const Move& move : all_requests(scope, {.last_number = 3, .names = {1, 3}})) {
    const auto& request = std::get<Request>(move.event);
    lines.push_back(request.action.empty() ? joined(request.words, "|")
                                           : to_json(request.arguments));
  }
  return lines;
}

Lines arguments_of(const std::string& arguments, const Lines& overrides = {}) {
  return requests_of(R"("action": "A", "arguments": )" + arguments, overrides);
}

TEST(Requests, HaveSums) {
  EXPECT_EQ(requests_of(R"("send": "add ${request - 1} k${earlier + n}.${earlier} ${-node}")"),
            (Lines{"add|3|k6.1|-2", "add|3|k8.3|-2"}));
  EXPECT_EQ(arguments_of(R"(["${earlier - node}", "${n + 1}", "${nodes}", "${request}x"])"),
            (Lines{R"([-1,6,2,"4x"])", R"([1,6,2,"4x"])"}));
  EXPECT_TRUE(scope_of(R"("requests": ["a ${request + 100}"])").requests[0].gives_name);
}

TEST(Requests, HaveRanges) {
  EXPECT_EQ(requests_of(R"("send": [["a", "b"], [{"from": -1, "to": 0}, 9]])"),
            (Lines{"a|-1", "a|0", "a|9", "b|-1", "b|0", "b|9"}));
  EXPECT_EQ(arguments_of(R"([{"to": "${n}", "from": "${request}"}])"), (Lines{"[4]", "[5]"}));
  EXPECT_EQ(arguments_of(R"([{"from": 5, "to": "${request}"}])"), Lines());
}

TEST(Requests, AnObjectThatIsNoRangeIsOneValue) {
  for (const std::string object : {R"({"from":1,"to":2,"amount":3})", R"({"from":"a","to":"b"})",
                                   R"({"from":0.5,"to":2})", R"({"from":1})", R"({"bytes":"a"})"}) {
    EXPECT_EQ(arguments_of("[" + object + "]"), Lines{"[" + object + "]"});
  }
  EXPECT_EQ(arguments_of(R"([{"a": ["${n}"]}])"), Lines{R"([{"a":[5]}])"});
}

TEST(Requests, AVariableHasTheTypeOfItsDefault) {
  const std::string arguments = R"(["${n}", "${text}", "${on}", "${free}"])";
  EXPECT_EQ(arguments_of(arguments, {"n=1.5", "text=8", "on=false", "free=007"}),
            Lines{R"([1.5,"8",false,"007"])"});
}

TEST(Requests, ValuesStayData) {
  EXPECT_EQ(requests_of(R"("send": "a ${text} $${text} $${node}")", {"text=b '${request}"}),
            Lines{"a|b '${request}|${text}|$2"});
  EXPECT_EQ(requests_of(R"("send": [{"bytes": "\\x01${node}"}])"), Lines{"\0012"});
  EXPECT_EQ(requests_of(R"("send": "PUT / 'A: ${text}' ${text}")", {"client=http", "text=B: c"}),
            Lines{"PUT|/|A: B: c|B:|c"});
  const auto two_headers = [] {
    requests_of(R"("send": "PUT / 'A: ${text}'")", {"client=http", "text=a\r\nB: c"});
  };
  EXPECT_TRUE(holds(error_of<InputError>(two_headers), "is not one HTTP header"));
}

TEST(Requests, AreDrawnFromRangesOfAnySize) {
  const std::string all = R"({"from": -9223372036854775808, "to": 9223372036854775807})";
  const Scope scope =
      scope_of(R"("requests": [[[)" + all + "," + all + R"(], {"from": 1, "to": 3}]])");
  std::mt19937_64 random(1);
  std::set<std::string> large;
  std::set<std::string> small;
  for (int draw = 0; draw < 100; ++draw) {
    const auto move = some_request(scope, {}, [&](size_t limit) { return random() % limit; });
    large.insert(std::get<Request>(move->event).words.at(0));
    small.insert(std::get<Request>(move->event).words.at(1));
  }
  EXPECT_EQ(large.size(), 100);
  EXPECT_TRUE(large.begin()->starts_with('-') && !large.rbegin()->starts_with('-'));
  EXPECT_EQ(small, (std::set<std::string>{"1", "2", "3"}));
  EXPECT_TRUE(holds(error_of<InputError>([&] { all_requests(scope, {}); }), "--strategy random"));
  EXPECT_TRUE(
      all_requests(scope_of(R"("requests": [[)" + all + R"(, "${earlier}"]])"), {}).empty());
}

TEST(Requests, MistakesAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("${requset - 1}")", R"(Did you mean "request"?)"},
      {R"("${request -}")", "lacks a name or a number"},
      {R"("${request * 2}")", "has only + and -"},
      {R"("${request – 1}")", "Retype its dashes"},
      {R"("${request + wait}")", R"(wait is "0s", which cannot be added)"},
      {R"("${request")", "lacks a closing }"},
      {R"("${request + 9223372036854775807}")", "may not fit"},
      {R"({"from": 9, "to": 0})", "this range is empty"},
      {R"({"from": 0, "to": "${wait}"})", R"("to" must be an integer)"},
      {R"({"from": 0, "to": "${earlier}"})", "cannot be the end of a range"}};
  for (const auto& each : cases) {
    const std::string error =
        error_of<InputError>([&] { scope_of(R"("requests": [[)" + each.first + "]]"); });
    EXPECT_TRUE(holds(error, ":2: "));
    EXPECT_TRUE(holds(error, each.second));
  }
}

TEST(Scope, ConditionsAndRepliesHaveVariables) {
  const Scope scope = scope_of(R"("requests": [{"send": "a", "client": "c${n}", "reply": ["${n}"]}],
    "checks": {"always": {"at": "/${text}", "one_of": ["${on}", "${text}"]}})");
  EXPECT_EQ(scope.requests[0].base.client, "c5");
  EXPECT_EQ(to_json(*scope.requests[0].base.reply), "[5]");
  EXPECT_EQ(to_json(to_value(scope.always.state_must)), R"([{"at":"/7","one_of":[true,"7"]}])");
  const auto mistyped = [] {
    scope_of(R"("run": "1s", "checks": {"always": {"at_most": "${fre}"}})");
  };
  EXPECT_TRUE(holds(error_of<InputError>(mistyped), R"(Did you mean "free"?)"));
}

TEST(Scope, NodesMustExistInTheFileOrByTheFlag) {
  const auto nodes = [](const std::string& list, int flag) {
    return scope_of(R"("requests": [{"send": "a", "nodes": )" + list + "}]", {.nodes = flag})
        .requests[0]
        .nodes;
  };
  EXPECT_EQ(nodes("[1, 2]", 1), std::vector{1});
  EXPECT_EQ(nodes("[1, 3]", 3), (std::vector{1, 3}));
  EXPECT_TRUE(holds(error_of<InputError>([&] { nodes("[1, 3]", 1); }), "no node 3 among 2"));
  EXPECT_TRUE(holds(error_of<InputError>([&] { nodes("[1, 4]", 3); }), "no node 4 among 3"));
}

TEST(Scope, WarnsOfKeysAndFlagsThatHaveNoEffect) {
  struct Case {
    std::string keys;
    std::string warning;
    ScopeOverrides flags;
  };
  const std::vector<Case> cases{
      {R"("bounds": {"faults": 2})", R"("faults" in "bounds" bounds nothing)"},
      {R"("bounds": {"waits": 0}, "run": "1s")", "none of the waits is tried"},
      {R"("bounds": {"faults": 0})", "none of the faults", {.fault_kinds = "crash"}},
      {"", "--max-faults bounds nothing", {.faults = 2}},
      {"", "--waits bounds nothing", {.waits = 1}},
      {"", "--faults has no effect", {.faults = 0, .fault_kinds = "crash"}},
      {"", "--faults: \"drop\" only repeats", {.fault_kinds = "drop,drop"}},
      {R"("faults": ["crash", {"kind": "crash", "nodes": 2}])", R"("crash" only repeats)"},
      {R"("faults": [{"kind": "reset", "nodes": 1}])", R"("reset" yields no fault)"},
      {R"("faults": ["partition"])", R"("partition" yields no fault)", {.nodes = 1}},
      {R"("faults": [{"kind": "skew", "by": []}])", R"(a duration in "by")"},
      {R"("faults": [{"kind": "skew", "by": "0s"}])", "changes nothing"},
      {R"("advance": ["1s", "0s"])", R"("advance" lets no time pass)"},
      {R"("recovery": "0s")", "the same as none"},
      {R"("checks": {"agree": true})", R"("agree" compares nothing)", {.nodes = 1}},
      {R"("checks": {"converge": true, "nodes": 1, "always": {"equals": 1}})", "Name two or more"},
      {R"("checks": {"nodes": [2]})", "no check looks at"},
      {R"("checks": {"when_quiet": []})", R"("when_quiet" is empty)"},
      {R"("checks": {"always": {"differs": "${node}"}})", "taken as it stands"}};
  for (const Case& each : cases) {
    const Lines warnings = scope_of(R"("requests": ["a"], )" + each.keys, each.flags).warnings;
    ASSERT_EQ(warnings.size(), 1) << each.warning;
    EXPECT_TRUE(holds(warnings[0], each.warning));
  }
  EXPECT_TRUE(
      holds(scope_of(R"("requests": [[{"from": "0", "to": 9}]])").warnings.at(0), "no range"));
  EXPECT_TRUE(holds(scope_of(R"("run": "1s")", {.requests = 1}).warnings.at(0), ":2: --requests"));
  EXPECT_TRUE(holds(
      scope_of(R"("requests": ["a"], "refusals": "extend")", {}, {"client=lines"}).warnings.at(0),
      "no reply counts as a refusal"));
  EXPECT_TRUE(holds(error_of<InputError>([] { scope_of(R"("faults": ["reset"])", {.nodes = 1}); }),
                    "yields no fault"));
}

TEST(Scope, WhatIsTurnedOffOnPurposeRaisesNoWarning) {
  const std::string section = R"("requests": ["a"], "bounds": {"faults": 2, "waits": "${free}"},
    "faults": [{"kind": "crash", "nodes": 1}, {"kind": "crash", "nodes": 2}], "run": "1s",
    "recovery": "${wait}")";
  for (const ScopeOverrides& flags : std::vector<ScopeOverrides>{
           {}, {.fault_kinds = "none"}, {.fault_kinds = "crash"}, {.requests = 0}, {.faults = 0}}) {
    EXPECT_EQ(scope_of(section, flags).warnings, Lines());
  }
}

TEST(Scope, NoFileOfTheProjectRaisesAWarning) {
  int files = 0;
  for (const std::string folder : {"/examples", "/crdt-redis-patch"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(MET_SOURCE_DIR + folder)) {
      if (entry.path().extension() != ".json") continue;
      const std::string path = entry.path();
      const Value document = parse_json(InputFile(path).rest_as_text(), path);
      if (is_trace_document(document)) {
        EXPECT_EQ(trace_from_document(document, path).warnings, Lines());
      } else if (document.find("command") != nullptr) {
        Lines overrides;
        for (const Field& variable : Field(document, "", path).members_of("variables")) {
          if (variable.value().is_null()) overrides.push_back(variable.name() + "=x");
        }
        const System system = load_system(path, overrides);
        EXPECT_EQ(system.warnings, Lines());
        EXPECT_EQ(document.find("explore") ? read_scope(system, {}).warnings : Lines(), Lines());
      }
      ++files;
    }
  }
  EXPECT_GT(files, 20);
}

}  // namespace
}  // namespace met
