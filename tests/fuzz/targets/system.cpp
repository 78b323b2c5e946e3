// System files, with their templates and "explore" section, and the programs that they name.
#include <elf.h>

#include <algorithm>

#include "explore/moves.hpp"
#include "explore/scope.hpp"
#include "harness.hpp"
#include "node/outputs.hpp"
#include "node/program.hpp"
#include "protocol/client.hpp"
#include "support/text.hpp"

namespace met::fuzz {
namespace {

bool check_program(std::string input) {
  // A #! line is followed, and must not lead out of the scratch folder.
  if (input.starts_with("#!")) std::ranges::replace(input, '/', '_');
  const MemoryFile program(input);
  return accepts<ControlError>([&] { controllable_program({.command = {program.path()}}, "."); });
}

void check_actions(const System& system, const NodePlan& node) {
  for (const auto& entry : system.actions) {
    const Action& action = entry.second;
    const auto words_with = [&](const char* argument) {
      return expand_action(action, node,
                           {.arguments = Value::Array(action.parameters.size(), argument)});
    };
    RequestWords plain;
    RequestWords odd;
    if (!accepts([&] { plain = words_with("x"), odd = words_with("a 'b ${node} \""); })) continue;
    // Those of an HTTP body are joined again.
    require(plain.size() == odd.size() || node.client.protocol == ClientSettings::Protocol::kHttp,
            "an argument never becomes further words");
    accepts([&] { encode_request(node.client, odd); });
  }
}

void check_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& line : warnings) {
    require(printable(line, SIZE_MAX) == line, "a warning is one safe line");
  }
}

void check_requests(const Scope& scope) {
  if (scope.requests.empty()) return;
  const ScheduleState schedule{.last_number = 2, .names = {1, 2}};
  const auto last = some_request(scope, schedule, [](size_t limit) { return limit - 1; });
  require(!last || highest_node(last->event) <= scope.nodes,
          "a request goes to a node that exists");
}

std::string dynamic_program() {
  const Elf64_Ehdr header{.e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64},
                          .e_machine = EM_X86_64,
                          .e_phoff = sizeof header,
                          .e_phentsize = sizeof(Elf64_Phdr),
                          .e_phnum = 1};
  return std::string(bytes_of(header)).append(bytes_of(Elf64_Phdr{.p_type = PT_INTERP}));
}

}  // namespace

bool check(std::string_view input) {
  if (input.starts_with(ELFMAG) || input.starts_with("#!"))
    return check_program(std::string(input));
  System system;
  if (!accepts([&] { system = load_system(MemoryFile(input).path(), {}); })) return false;
  check_warnings(system.warnings);
  accepts([&] {
    const Scope scope = read_scope(system, {});
    check_warnings(scope.warnings);
    check_requests(scope);
    for (const Fault& fault : scope.faults) {
      require(highest_node(fault) <= scope.nodes, "a fault names only nodes that exist");
    }
  });
  std::vector<NodePlan> nodes;
  const int count = std::min(system.node_count, 5);
  if (!accepts([&] { nodes = plan_nodes(system, count, "/scratch"); })) return false;
  require(std::ssize(nodes) == count, "each node has a plan");
  check_actions(system, nodes.back());
  return true;
}

Texts seeds() {
  Texts all = samples("examples", ".json");
  std::erase_if(all,
                [](const std::string& text) { return text.find(R"("command")") == text.npos; });
  all.push_back(dynamic_program());
  all.emplace_back("#! interpreter -x\n");
  all.emplace_back(R"({"variables": {"a": 1, "b": "${a + 2}$${"}, "command": "s ${b} '${env.X}'",
    "nodes": [{"port": 0, "files": {"d/f": [{"for": "all", "add": ["${peer}"], "join": ","}]}}, {}],
    "peers": [{"port": 1, "framing": {"width": 2, "offset": 1, "counts": "all"}}, {"lossy": true}],
    "inspect": {"requests": {"a": ["x", {"bytes": "\\x00"}]}, "select": "/a", "ignore": ["/**/b"]},
    "explore": {"requests": [{"send": ["a", ["${earlier}", 2]], "nodes": 1}], "run": ["1s"],
      "faults": ["drop", "reset", "one_way_partition", {"kind": "skew", "by": "1s", "nodes": [2]},
        {"kind": "power_loss", "strict": true, "in_step": false}, {"kind": "thread_order", "hold": "1ms"}],
      "checks": {"always": {"at": "/a", "at_least": 0}}, "bounds": {"events": 9}}})");
  all.emplace_back(R"({"variables": {"n": 2, "on": true, "t": "1s", "k": "a/b"}, "command": "s",
    "nodes": "${n}", "timeout": "${t}", "may_exit": "${on}", "inspect": {"request": "i", "setup": ["a"]},
    "model": {"nodes": "${n}", "state": ["${n + 1}", "${x[n]}", "a ${k}"]},
    "explore": {"requests": [{"send": ["a", [{"from": 0, "to": "${request + n}"}, "${earlier - 1}"]],
      "client": "${k}", "reply": {"a": "${n}"}}], "recovery": "${t}",
      "checks": {"nodes": [1, "${nodes}"], "always": {"at": "/${k}", "equals": "${on}"}}}})");
  return all;
}

std::string_view dictionary() {
  return R"(${ $${ ${node} ${nodes} ${peer.port} ${node2.address} ${request} "others" "later" )"
         R"("adapter": "checker": "timeout": "hold_from_start": "may_exit": "pin_rand": "until": )"
         R"("replace": "refusal": "deliveries": "recovery": "when_quiet": "partition" "none" )"
         R"(${earlier} {"from":0,"to":9} "client": "setup": "model": "variables":)";
}

}  // namespace met::fuzz
