#include "campaign/identity.hpp"

#include <unistd.h>

#include <filesystem>
#include <set>

#include "node/helper_program.hpp"
#include "node/outputs.hpp"
#include "node/program.hpp"
#include "report/result.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

bool is_readable_file(const std::string& path) {
  std::error_code ignored;
  return path.starts_with('/') && std::filesystem::is_regular_file(path, ignored) &&
         access(path.c_str(), R_OK) == 0;
}

}  // namespace

Value identity_of(const System& system, const std::vector<std::string>& overrides,
                  const std::vector<Input>& inputs, bool covers_transitions) {
  std::set<std::string> names;
  for (const std::string& assignment : overrides)
    names.insert(assignment.substr(0, assignment.find('=')));
  RunningDigest variables;
  for (const std::string& name : names) {
    const std::string& value = system.variables.at(name);
    const Value* standard = system.document.find("variables")->find(name);
    if (to_plain_text(*standard) == value) continue;
    variables.add(name + "=");
    is_readable_file(value) ? variables.add_file(value) : variables.add(value + "\n");
  }
  RunningDigest contents;
  bool is_known = true;
  for (const Input& input : inputs) {
    contents.add(bytes_of(input.digest->value()));
    is_known &= !input.is_pipe;
  }
  Value identity =
      Value::Object{{"system file", to_hex(hash_bytes(to_canonical_json(system.document)))},
                    {"variables", to_hex(variables.value())},
                    {"inputs", is_known ? to_hex(contents.value()) : Value()},
                    {"coverage", covers_transitions ? "transitions" : "traces"}};
  if (system.forced_start_time)
    identity.set("--start-time", format_date(*system.forced_start_time));
  return identity;
}

std::string digest_of_programs(const System& system) {
  std::set<std::string> files;
  for (const NodePlan& plan : plan_nodes(system, system.node_count, "")) {
    files.insert(controllable_program(plan, system.folder).path);
    files.insert(plan.command.begin(), plan.command.end());
  }
  if (system.workload && !system.workload->program.empty()) {
    const NodePlan plan =
        plan_client_program(system, plan_nodes(system, system.node_count, "")[0], kMaxNodes);
    files.insert(controllable_program(plan, system.folder).path);
    files.insert(plan.command.begin(), plan.command.end());
  }
  for (const Words* helper : {&system.adapter, &system.checker}) {
    for (const std::string& word : command_of_helper(system, *helper)) {
      files.insert(std::filesystem::path(system.folder) / word);
    }
  }
  // In an order that does not depend on where the files are.
  std::set<uint64_t> contents;
  for (const std::string& file : files) {
    if (!is_readable_file(file)) continue;
    RunningDigest content;
    content.add_file(file);
    contents.insert(content.value());
  }
  RunningDigest digest;
  for (const uint64_t content : contents) digest.add(bytes_of(content));
  return to_hex(digest.value());
}

}  // namespace met
