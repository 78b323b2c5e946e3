// System files, with their templates and "explore" section, and the programs that they name.
#include <elf.h>

#include <algorithm>

#include "explore/scope.hpp"
#include "harness.hpp"
#include "node/outputs.hpp"
#include "node/program.hpp"
#include "protocol/client.hpp"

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
  accepts([&] {
    const Scope scope = read_scope(system, {});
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
      "faults": ["drop", "reset", "one_way_partition", {"kind": "skew", "by": "1s", "nodes": [2]}],
      "checks": {"always": {"at": "/a", "at_least": 0}}, "bounds": {"events": 9}}})");
  return all;
}

std::string_view dictionary() {
  return R"(${ $${ ${node} ${nodes} ${peer.port} ${node2.address} ${request} "others" "later" )"
         R"("adapter": "checker": "timeout": "hold_from_start": "may_exit": "pin_rand": "until": )"
         R"("replace": "refusal": "deliveries": "recovery": "when_quiet": "partition" "none")";
}

}  // namespace met::fuzz
