#include "system/workload.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "support/text.hpp"
#include "system/system.hpp"
#include "trace/checked_conditions.hpp"
#include "trace/fault_steps.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr int kMaxWorkloadClients = 100;
constexpr int kMaxWorkloadKeys = 1000;
const std::vector<std::string> kFunctions{"read", "write", "cas", "add"};

class WorkloadReader {
 public:
  WorkloadReader(const Field& section, System& system) : section_(section), system_(system) {}

  Workload read() {
    section_.allow_keys({"kind", "consistency", "read", "write", "cas", "add", "admin",
                         "not_applied", "setup", "program", "clients", "keys", "timeout", "nodes",
                         "role", "recovered_when"});
    workload_.kind = HistoryKind(section_["kind"].one_of({"register", "set", "counter"}));
    read_settings();
    const bool is_register = workload_.kind == HistoryKind::kRegister;
    for (const std::string& name : kFunctions) {
      if (name == "read" || (name == "add") != is_register || !section_.has(name)) continue;
      section_[name].fail(fmt::format(R"(a {} has no "{}". Its operations are {})",
                                      section_["kind"].setting(), name,
                                      is_register ? "read, write and cas" : "read and add"));
    }
    section_.has("program") ? read_program() : read_templates();
    return std::move(workload_);
  }

 private:
  void read_settings() {
    if (section_.has("consistency")) {
      workload_.is_eventual = section_["consistency"].one_of({"strong", "eventual"}) == 1;
      if (workload_.is_eventual && workload_.kind == HistoryKind::kRegister) {
        section_["consistency"].fail(R"("eventual" is for a set or a counter, not a register)");
      }
    }
    if (section_.has("clients")) {
      workload_.clients = section_.number_or_zero("clients", kMaxWorkloadClients);
    }
    if (section_.has("keys")) workload_.keys = section_.number_or_zero("keys", kMaxWorkloadKeys);
    if (section_.has("timeout")) workload_.timeout_ns = section_["timeout"].duration_ns();
    if (workload_.timeout_ns < 1'000'000) section_["timeout"].fail("give a timeout of 1ms or more");
    if (section_.has("nodes"))
      workload_.nodes = read_node_list(section_["nodes"], system_.node_count);
    workload_.all_must_answer =
        section_.has("recovered_when") &&
        section_["recovered_when"].one_of({"some node serves", "all nodes answer"}) == 1;
  }

  void add_admin(const Field& where, const std::string& name, OperationSettings settings) {
    if (name.empty() || std::ranges::count(kFunctions, name) != 0 ||
        !workload_.operations.emplace(name, std::move(settings)).second) {
      where.fail(
          fmt::format(R"(an administrative operation cannot be called "{}")", printable(name)));
    }
    workload_.admin.push_back(name);
  }

  void read_program() {
    workload_.program = Words::read(section_["program"]);
    for (const char* key : {"read", "write", "add", "not_applied", "setup"}) {
      if (!section_.has(key)) continue;
      section_[key].fail(fmt::format(R"("{}" has no effect beside a "program", which sends the )"
                                     "requests and reads the replies itself. Remove it",
                                     key));
    }
    const OperationSettings settings{.place = section_["program"].place()};
    workload_.operations = {{"read", settings}, {workload_.change(), settings}};
    if (section_.has("cas") && section_["cas"].boolean()) workload_.operations["cas"] = settings;
    for (const Field& name : section_.items_of("admin")) add_admin(name, name.text(), settings);
  }

  void read_result(const Field& field, OperationSettings& read) {
    if (field.has("value")) {
      read.value = read_pointer(field["value"]);
    } else if (std::ranges::any_of(system_.nodes, [](const NodeSettings& node) {
                 return node.client.protocol == ClientSettings::Protocol::kHttp;
               })) {
      read.value = {"body"};
    }
    if (!field.has("absent")) return;
    const Field absent = field["absent"];
    if (absent.value().object() != nullptr || absent.value().array() != nullptr) {
      read.absent_reply = read_checked_conditions(absent, system_.warnings);
    } else {
      read.absent_text = trimmed(to_plain_text(absent.data()));
    }
  }

  // `needs` are the names without which the request cannot be right.
  OperationSettings read_template(const Field& field, const std::vector<std::string>& needs) {
    const bool is_detailed = field.value().object() != nullptr;
    const bool is_read = field.name() == "read";
    if (is_detailed) {
      std::vector<std::string> keys{"send", "not_applied"};
      if (is_read) keys.insert(keys.end(), {"value", "absent"});
      field.allow_keys(keys);
    }
    const Field words = is_detailed ? field["send"] : field;
    std::set<std::string> names;
    add_referenced_names(words.value(), names);
    for (const std::string& name : needs) {
      if (names.contains(name)) continue;
      words.fail(
          fmt::format(R"(the request for "{}" must have ${{{}}} in it)", field.name(), name));
    }
    OperationSettings settings{.request = Words::read(words),
                               .uses_value = names.contains("value"),
                               .place = field.place()};
    for (const Field& owner : {section_, field}) {
      if (!owner.has("not_applied")) continue;
      for (Condition& each : read_checked_conditions(owner["not_applied"], system_.warnings)) {
        settings.not_applied.push_back(std::move(each));
      }
    }
    if (is_read) read_result(field, settings);
    return settings;
  }

  // With no ${key} anywhere, the requests name their one key themselves.
  std::vector<std::string> key_if_used() {
    std::set<std::string> names;
    for (const std::string& name : kFunctions) {
      if (section_.has(name)) add_referenced_names(section_[name].value(), names);
    }
    if (names.contains("key")) return {"key"};
    if (section_.has("keys") && workload_.keys != 1) {
      section_["keys"].fail("several keys need ${key} in the requests");
    }
    workload_.keys = 1;
    return {};
  }

  void read_templates() {
    for (const char* name : {"key", "value", "old", "target"}) {
      if (!system_.variables.contains(name)) continue;
      section_.fail(
          fmt::format("${{{}}} has a meaning of its own in a workload. Rename the variable", name));
    }
    std::vector<std::string> needs = key_if_used();
    workload_.operations["read"] = read_template(section_["read"], needs);
    if (workload_.kind != HistoryKind::kCounter) needs.emplace_back("value");
    workload_.operations[workload_.change()] = read_template(section_[workload_.change()], needs);
    needs.emplace_back("old");
    if (section_.has("cas")) workload_.operations["cas"] = read_template(section_["cas"], needs);
    for (const Field& each : section_.members_of("admin")) {
      add_admin(each, each.name(), read_template(each, {}));
    }
    for (const Field& each : section_.items_of("setup"))
      workload_.setup.push_back(Words::read(each));
  }

  const Field& section_;
  System& system_;
  Workload workload_;
};

}  // namespace

std::vector<int> nodes_of(const Workload& workload, int count) {
  std::vector<int> nodes;
  for (int node = 1; node <= count; ++node) {
    if (workload.nodes.empty() || std::ranges::count(workload.nodes, node) != 0)
      nodes.push_back(node);
  }
  return nodes;
}

std::string key_name(int number) { return fmt::format("k{}", number); }

Workload read_workload(const Field& section, System& system) {
  return WorkloadReader(section, system).read();
}

}  // namespace met
