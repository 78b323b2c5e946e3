#include "../helpers.hpp"
#include "support/errors.hpp"
#include "system/plan.hpp"

namespace met {
namespace {

using namespace testing;

System system_of(const std::string& text, const std::vector<std::string>& overrides = {}) {
  return load_system(TemporaryFile(text).path(), overrides);
}

TEST(System, FillsInTemplatesForEachNode) {
  const System system = system_of(R"({
    "variables": {"mode": "slow", "base": 9000},
    "port": "${base + node - 1}",
    "command": ["s", "${mode}", "$${x}", {"for": "earlier", "add": ["-p", "${peer.port}"]},
                {"for": "others", "add": ["${peer}=${peer.address}"], "join": ","}],
    "files": {"a/conf": ["id ${node}", {"for": "later", "add": ["peer ${peer}"]}]},
    "setup": ["join ${node - 1} 'of ${nodes}'"],
  })",
                                  {"mode=very fast"});
  const NodePlan node = plan_nodes(system, 3, "/s")[1];
  EXPECT_EQ(node.command,
            (RequestWords{"s", "very fast", "${x}", "-p", "9000", "1=127.77.0.1,3=127.77.0.3"}));
  EXPECT_EQ(node.port, 9001);
  EXPECT_EQ(node.files.at("a/conf"), "id 2\npeer 3\n");
  EXPECT_EQ(node.setup.at(0).request, (RequestWords{"join", "1", "of 3"}));
}

TEST(System, ArgumentsStayData) {
  const System system = system_of(R"({"command": "s", "actions": {"Put": {
    "parameters": ["key", "value"], "request": "put ${key} ${value} #${request}",
    "replace": {"key": {"0": "head"}}}}})");
  const NodePlan node = plan_nodes(system, 1, "/s")[0];
  const Action& put = system.actions.at("Put");
  EXPECT_EQ(expand_action(put, node, {.number = 7, .arguments = {0, "a 'b ${node}"}}),
            (RequestWords{"put", "head", "a 'b ${node}", "#7"}));
  EXPECT_TRUE(holds(error_of<InputError>([&] { expand_action(put, node, {.arguments = {1}}); }),
                    "has 2 parameters, but a trace gives it 1 argument"));
}

TEST(System, MistakesAreNamedWithTheirLineAndFix) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"{\n\"comand\": \"s\"}",
       R"(:2: unknown key "comand" in "the system file". Did you mean "command"?)"},
      {"{}", R"(needs the key "command")"},
      {R"({"command": "s ${prot}"})", R"(${prot} has no value here. Did you mean "port"?)"},
      {R"({"command": "s", "actions": {"A": "a ${v}"}})", "${v} has no value here"},
      {R"({"command": "s", "nodes": "3"})", R"("nodes" must be an integer from 1 to 250, not "3")"},
      {R"({"command": "s", "port": 70000})", "no port number"},
      {R"({"command": "s", "variables": {"v": null}})", "give it with --set v=VALUE"},
      {R"({"command": "s", "variables": {"node": 1}})", "already has a meaning"},
      {R"({"command": "s", "files": {"a/../../x": ""}})", "not inside the node's folder"},
      {R"({"command": "s", "peers": {"framing": "line"}})", R"(Did you mean "lines"?)"},
      {R"({"command": "s", "inspect": {"request": "i", "ignore": ["a.b"]}})", R"(Write "/a/b")"},
      {R"({"command": "s", "inspect": {"request": "i", "ignore": ["/*"]}})",
       "leaves nothing to compare"},
      {R"({"command": "s", "files": {"a": "", "./a": ""}})", R"(the file "a" stands twice)"},
      {R"({"command": "s", "environment": {"A=1": ""}})", R"(write "NAME": "VALUE")"},
      {R"({"command": "s", "peers": [{}, {"port": 1}]})", "this rule is never used"},
      {R"({"command": "s", "peers": [{"port": 1}, {"port": 1}]})", "this rule is never used"},
      {R"({"command": "s", "version": 2})", "upgrade"}};
  for (const auto& each : cases) {
    EXPECT_TRUE(holds(error_of<InputError>([&] { plan_nodes(system_of(each.first), 1, "/s"); }),
                      each.second));
  }
  EXPECT_TRUE(holds(error_of<InputError>([] {
                      system_of(R"({"command": "s", "variables": {"bug": 0}})", {"bugs=1"});
                    }),
                    R"(Did you mean "bug"?)"));
}

}  // namespace
}  // namespace met
