#include "../helpers.hpp"
#include "support/errors.hpp"
#include "system/plan.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using namespace testing;
using Lines = std::vector<std::string>;

// The keys start on line 2.
System system_with(const std::string& keys, const Lines& overrides = {}) {
  return load_system(TemporaryFile("{\"command\": \"s\",\n" + keys + "}").path(), overrides);
}

TEST(Variables, StandForValuesOfEveryType) {
  const std::string keys = R"(
    "variables": {"n": 2, "on": false, "wait": 3, "order": "any", "mode": "restart", "no": 500,
                  "style": "lines", "who": "all", "comma": ";"},
    "nodes": "${n}", "seed": "${n + 1}", "pin_rand": "${n}", "timeout": "${wait}s",
    "start_within": "${wait}m", "may_exit": "${on}", "reset": "${mode}",
    "client": {"protocol": "${style}", "refusal": "${no}"}, "setup": [{"run": "${wait}ns"}],
    "files": {"f": [{"for": "${who}", "add": ["${peer}"], "join": "${comma}"}]},
    "peers": {"port": "${7000 + n}", "order": "${order}", "lossy": "${on}",
              "framing": {"width": "${n}"}})";
  const System system = system_with(keys, {"n=4", "on=true"});
  EXPECT_EQ(std::tuple(system.node_count, system.seed, system.pinned_rand), std::tuple(4, 5, 4));
  EXPECT_EQ(system.timeout_ns, 3'000'000'000);
  EXPECT_EQ(system.start_within_ns, 180'000'000'000);
  EXPECT_TRUE(system.may_exit);
  const LinkRule& rule = system.links.at(0);
  EXPECT_EQ(std::tuple(rule.port, rule.fifo, rule.lossy, rule.framing.width),
            std::tuple(7004, false, true, 4));
  const NodePlan node = plan_nodes(system, 2, "/s")[0];
  EXPECT_EQ(node.client.protocol, ClientSettings::Protocol::kLines);
  EXPECT_EQ(node.client.refusal, "500");
  EXPECT_EQ(node.setup.at(0).run_ns, 3);
  EXPECT_EQ(node.files.at("f"), "1;2\n");
  EXPECT_EQ(system.warnings, Lines());
  EXPECT_EQ(system.document, parse_json("{\"command\": \"s\"," + keys + "}", "f"));
}

TEST(Variables, AValueStaysWithinItsKeyUnlessItStartsThePointer) {
  const System system = system_with(R"("variables": {"at": "/a/b", "key": null},
    "inspect": {"request": "i", "select": "${at}/${key}"})",
                                    {"key=c/${at}~"});
  EXPECT_EQ(system.inspection.select, (Pointer{"a", "b", "c/${at}~"}));
}

TEST(Variables, OtherTextStaysAsWritten) {
  const System system = system_with(
      R"("variables": {"v": 1}, "client": {"protocol": "raw", "refusal": "$${v} $${w} ${w} ${"})");
  EXPECT_EQ(system.nodes[0].client.refusal, "${v} $${w} ${w} ${");
  ASSERT_EQ(system.warnings.size(), 1);
  EXPECT_TRUE(holds(system.warnings[0], R"(:2: ${w} in "refusal" is taken as it stands)"));
}

TEST(Variables, LeaveWholeReferencesOfTheModelToTheModel) {
  const std::string keys = R"("variables": {"n": 2, "total": "x"}, "model": {"nodes": "${n}",
    "events": {"A": {"parameters": ["${total}"], "send": "add ${total}", "node": "${n - 1}"}},
    "state": ["${total}", "${count[n]}"]})";
  const System system = system_with(keys);
  EXPECT_EQ(to_json(system.model),
            R"({"nodes":2,"events":{"A":{"parameters":["x"],"send":"add x","node":1}},)"
            R"("state":["${total}","${count[n]}"]})");
  EXPECT_EQ(*system.model_variables.find("n"), 2);
  EXPECT_EQ(*system.model_variables.find("total"), "x");
  EXPECT_EQ(system.warnings, Lines());
  EXPECT_TRUE(holds(error_of<InputError>([&] { system_with(keys, {"total=${count}"}); }),
                    "would take for a reference"));
}

TEST(Variables, AWrongValueIsShownWithItsSource) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("nodes": "${v}")",
       R"(:2: "nodes" must be an integer from 1 to 250, not "x" (from "${v}"))"},
      {R"("may_exit": "${v}")", R"(true or false, not "x")"},
      {R"("timeout": "${v}s")", R"(not "xs")"},
      {R"("client": "${v}")", R"("client" cannot be "x" (from "${v}"))"},
      {R"("seed": "${w}")", R"(${w} has no value here. Did you mean "v"?)"},
      {R"("seed": "${v + 1}")", "cannot be added"},
      {R"("seed": "${1 +}")", "lacks a name or a number"},
      {R"("seed": "${v * 2}")", "has only + and -"},
      {R"("seed": "${v")", "lacks a closing }"}};
  for (const auto& each : cases) {
    const auto load = [&] { system_with(R"("variables": {"v": "x"}, )" + each.first); };
    EXPECT_TRUE(holds(error_of<InputError>(load), each.second));
  }
}

TEST(IdleSettings, EachIsAWarningWithItsLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("files": {"n${node}.conf": ""})", R"(the key "n${node}.conf" is taken as it stands)"},
      {R"("nodes": [{"command": "a"}, {}], "setup": ["a"], "port": 1, "files": {"f": ""},)"
       R"("client": {"protocol": "lines", "refusal": ""})",
       R"("refusal" is empty)"},
      {R"("client": {"protocol": "none", "refusal": "E"})", R"("refusal" has no effect)"},
      {R"("setup": ["a"], "nodes": [{"setup": ["b"]}])", R"("setup" holds for no node)"},
      {R"("files": {"f": ""}, "nodes": [{"files": {"f": "a"}}])", R"("f" holds for no node)"},
      {R"("nodes": [{"setup": [{"request": "a", "until": ""}]}])", R"("until" is empty)"},
      {R"("variables": {"v": ""}, "setup": [{"request": "a", "until": "${v}"}])", "is empty"},
      {R"("setup": [{"run": "0s"}])", "lets no time pass"},
      {R"("actions": {"A": {"parameters": ["p"], "request": "a $${p}"}})", R"(call it "_p")"},
      {R"("actions": {"A": {"parameters": ["_p"], "request": "a", "replace": {"_p": {"0": 1}}}})",
       "the request never uses it"},
      {R"("actions": {"A": {"parameters": ["p"], "request": "${p}", "replace": {"p": {}}}})",
       "as it is empty"},
      {R"("client": "none", "inspect": "i")", R"("inspect" is never sent)"},
      {R"("inspect": {"request": "i", "requests": {}})", R"("requests" is empty)"},
      {R"("nodes": [{}, {"client": "none"}], "reset": {"requests": ["r"]})", "so all restart"},
      {R"("checker": "c ${nodes}")", R"(in "checker", ${node} and ${nodes} are 0)"},
      {R"("adapter": ["a", {"for": "all", "add": ["x"]}])", R"(in "adapter")"}};
  for (const auto& [keys, warning] : cases) {
    const Lines warnings = system_with(keys).warnings;
    ASSERT_EQ(warnings.size(), 1) << keys;
    EXPECT_TRUE(holds(warnings[0], ":2: "));
    EXPECT_TRUE(holds(warnings[0], warning));
  }
}

TEST(IdleSettings, AParameterMayBeUsedOnlyByAReplacement) {
  EXPECT_EQ(system_with(R"("actions": {"A": {"parameters": ["p", "q", "_r"], "request": "${p + 1}",
    "replace": {"p": {"0": "${q}"}}}})")
                .warnings,
            Lines());
}

TEST(IdleSettings, AnOverrideMustReachAValue) {
  const std::string keys = R"("variables": {"a": 1, "b": "${a}", "c": 1}, "seed": "${b}",
    "description": "${c}")";
  EXPECT_EQ(system_with(keys).warnings, Lines());
  EXPECT_EQ(system_with(keys, {"a=2"}).warnings, Lines());
  EXPECT_TRUE(holds(system_with(keys, {"a=2", "b=3"}).warnings.at(0), "--set a changes nothing"));
  EXPECT_TRUE(holds(system_with(keys, {"c=2"}).warnings.at(0), "--set c changes nothing"));
}

}  // namespace
}  // namespace met
