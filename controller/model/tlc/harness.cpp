#include "model/tlc/harness.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "model/met_event.hpp"
#include "model/tlc/built_in_modules.hpp"
#include "model/tlc/constant_value.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

bool contains(const std::vector<std::string>& names, std::string_view name) {
  return std::ranges::find(names, name) != names.end();
}

std::string tuple_of(const std::vector<std::string>& items) {
  return "<<" + joined(items, ", ") + ">>";
}

// Empty if there is none. A link that leads nowhere counts, so that it is reported.
std::string config_beside(std::filesystem::path path) {
  if (path.extension() == ".xz" || path.extension() == ".zst") path.replace_extension();
  path.replace_extension(".cfg");
  std::error_code ignored;
  return std::filesystem::exists(std::filesystem::symlink_status(path, ignored)) ? path : "";
}

}  // namespace

Harness::Harness(const Specification& specification, const ModelOptions& options)
    : specification_(specification), outline_(specification.outline()) {
  require_interface();
  warn_of_misspelt_definitions(options);
  variables_ = outline_.variables;
  std::erase(variables_, kEventVariable);
  read_config(options);
  std::set<std::string> given;
  for (const std::string& assignment : options.constants) {
    set_constant(assignment);
    if (!given.insert(config_.constants.back().name).second) {
      throw InputError(fmt::format("-c gives {} twice", config_.constants.back().name));
    }
  }
  complete_config();
}

void Harness::require_interface() const {
  const auto require = [&](bool holds, std::string_view fix) {
    if (holds) return;
    throw InputError(fmt::format("{}: the specification must {}; see docs/models.md",
                                 specification_.path(), fix));
  };
  require(contains(outline_.variables, kEventVariable), "extend Met, to declare its events");
  // Or else its invariants would silently go unchecked.
  require(!outline_.definitions.contains("MetInvariant"), "rename MetInvariant to MetInvariants");
  require(outline_.definitions.contains("MetNodes"), "define MetNodes, the number of nodes");
  require(outline_.definitions.contains("MetState"), "define MetState(node), each node's state");
}

// These three are optional, so a wrong name would just be passed over.
void Harness::warn_of_misspelt_definitions(const ModelOptions& options) const {
  const Outline built_in = outline_of(met_module_text(), "Met.tla");
  for (const char* known : {"MetDefaults", "MetInvariants", "MetQuiet"}) {
    if (outline_.definitions.contains(known)) continue;
    for (const std::string& name : outline_.definitions) {
      const bool is_reserved = name.starts_with("Met") || name.starts_with("met");
      if (!is_reserved || built_in.definitions.contains(name)) continue;
      const std::string advice = suggestion(name, {known});
      if (!advice.starts_with("Did you mean")) continue;
      options.warn(fmt::format("{}: {} has no meaning to Met. {}", printable(specification_.path()),
                               printable(name), advice));
    }
  }
}

void Harness::read_config(const ModelOptions& options) {
  const std::string path =
      options.config.empty() ? config_beside(specification_.path()) : options.config;
  if (!path.empty()) {
    InputFile file(path);
    config_ = parse_config(read_source(file), path);
    warn_of_unused_settings(path, options);
  }
  checks_deadlock_ = contains(config_.take("CHECK_DEADLOCK"), "TRUE");
  identity_ = config_.has("VIEW") ? config_.take("VIEW") : variables_;
  config_.take("ALIAS");
  config_.take("SYMMETRY");
}

void Harness::warn_of_unused_settings(const std::string& path, const ModelOptions& options) const {
  const auto warn = [&](const std::string& problem) {
    options.warn(printable(path) + ": " + problem);
  };
  if (config_.constants.empty() && config_.sections.empty()) {
    return warn("the configuration is empty, so it sets and checks nothing");
  }
  for (const std::string& keyword : config_.keywords) {
    if (keyword != "CONSTANT" && !config_.has(keyword)) warn(keyword + " names nothing");
  }
  if (config_.has("SYMMETRY")) {
    warn("SYMMETRY is left out, since real nodes cannot swap names half way");
  }
  if (config_.has("ALIAS")) warn("ALIAS is left out, since a counterexample shows the variables");

  std::map<std::string, std::string> values;
  for (const auto& [name, value] : config_.constants) {
    // Other forms give one argument or module a value, or are checked by TLC.
    if (!value.starts_with('=') || value.starts_with("= [") ||
        name.find('!') != std::string::npos) {
      continue;
    }
    if (values.try_emplace(name, value).first->second != value) {
      warn(printable(name) + " is given two values, and only one of them is used");
    }
    // `a = a` declares a model value, and the outline does not list functions such as `f[x \in S]`.
    if (value == "= " + name || contains(outline_.constants, name) ||
        outline_.definitions.contains(name) || is_standard_set(name) ||
        specification_.has_word(name, "[")) {
      continue;
    }
    warn(fmt::format(R"(there is no constant "{}", so its value has no effect. {})",
                     printable(name), suggestion(name, outline_.constants)));
  }
}

void Harness::set_constant(const std::string& assignment) {
  const size_t sign = std::min(assignment.find('='), assignment.size());
  const std::string name(trimmed(assignment.substr(0, sign)));
  const std::string value(trimmed(assignment.substr(std::min(sign + 1, assignment.size()))));
  if (name.empty() || value.empty() || value.find_first_of("\r\n") != std::string::npos) {
    throw InputError("-c takes NAME=VALUE on one line, not: " + printable(assignment));
  }
  if (!is_self_contained(value)) {
    throw InputError(fmt::format(
        "-c {}: the value must be one expression, with its brackets, strings and comments closed",
        printable(assignment)));
  }
  if (!contains(outline_.constants, name)) {
    throw InputError(fmt::format(R"({}: there is no constant "{}". {})", specification_.path(),
                                 printable(name), suggestion(name, outline_.constants)));
  }
  std::erase_if(config_.constants, [&](const auto& setting) { return setting.name == name; });
  if (value == name || is_config_value(value, outline_)) {
    config_.constants.push_back({name, "= " + value});
  } else {
    define_constant(name, value);
  }
}

void Harness::define_constant(const std::string& name, const std::string& expression) {
  constant_definitions_ += fmt::format("MetValueOf{} == ( {} )\n", name, expression);
  config_.constants.push_back({name, "<- MetValueOf" + name});
}

void Harness::complete_config() {
  const std::string& path = specification_.path();
  for (const std::string& name : outline_.defaults) {
    if (contains(outline_.constants, name)) continue;
    throw InputError(fmt::format(R"({}: MetDefaults has "{}", which is no constant. {})", path,
                                 name, suggestion(name, outline_.constants)));
  }
  for (const std::string& name : outline_.constants) {
    if (config_.sets(name)) continue;
    if (contains(outline_.defaults, name)) {
      define_constant(name, "MetDefaults." + name);
    } else if (name == "defaultInitValue") {
      // PlusCal's value for a variable that has none yet.
      config_.constants.push_back({name, "= " + name});
    } else {
      throw InputError(
          fmt::format("{0}: the constant {1} has no value. Give -c {1}=VALUE", path, name));
    }
  }
  if (!config_.has("SPECIFICATION")) {
    for (const auto& [keyword, name] : {std::pair{"INIT", "Init"}, {"NEXT", "Next"}}) {
      if (config_.has(keyword)) continue;
      if (!outline_.definitions.contains(name)) {
        throw InputError(fmt::format("{}: define {}, or name another with {} in a .cfg file", path,
                                     name, keyword));
      }
      config_.sections[keyword] = {name};
    }
  }
  for (const std::string& name : outline_.invariants) {
    std::vector<std::string>& invariants = config_.sections["INVARIANT"];
    if (!contains(invariants, name)) invariants.push_back(name);
  }
}

bool Harness::checks_something() const {
  return !checked().empty() || checks_deadlock_ || config_.has("POSTCONDITION") ||
         specification_.has_word("Assert");
}

bool Harness::has_constraints() const {
  return config_.has("CONSTRAINT") || config_.has("ACTION_CONSTRAINT");
}

bool Harness::is_quiet_at_ends() const {
  return !outline_.definitions.contains("MetQuiet") && !has_constraints();
}

std::vector<std::string> Harness::checked() const {
  Config config = config_;
  std::vector<std::string> names = config.take("INVARIANT");
  for (std::string& name : config.take("PROPERTY")) names.push_back(std::move(name));
  return names;
}

// Only here are a step's two states at hand. Arguments are evaluated when they are needed.
std::string Harness::step_export(Export form) const {
  std::string call = "MetExport!PlainStep(MetIdentity, MetHasEvent, metEvent', MetIdentity')";
  if (form == Export::kBrief) {
    std::vector<std::string> changes;
    changes.reserve(identity_.size());
    for (const std::string& name : identity_) {
      changes.push_back(fmt::format("IF {0}' = {0} THEN 0 ELSE <<{0}'>>", name));
    }
    call = fmt::format("MetExport!BriefStep(MetIdentity, MetHasEvent, metEvent', {})",
                       tuple_of(changes));
  }
  if (!config_.has("ACTION_CONSTRAINT")) return call;
  return fmt::format("IF {} THEN {} ELSE MetExport!Exclude(metEvent)",
                     joined(config_.sections.at("ACTION_CONSTRAINT"), " /\\ "), call);
}

std::string Harness::state_export(Export form) const {
  if (form == Export::kStates) {
    return fmt::format("MetExport!State({}, MetSeen)", tuple_of(variables_));
  }
  std::string call = fmt::format("MetExport!{}NewState(MetIdentity, MetSeen)",
                                 form == Export::kBrief ? "Brief" : "Plain");
  if (!config_.has("CONSTRAINT")) return call;
  // TLC checks invariants also in the states that it then leaves out.
  return fmt::format("IF {} THEN {} ELSE TRUE", joined(config_.sections.at("CONSTRAINT"), " /\\ "),
                     call);
}

std::string Harness::module_text(Export form) const {
  return fmt::format(R"(---- MODULE {} ----
EXTENDS {}
MetExport == INSTANCE MetExport
ASSUME MetExport!Begin(0)
{}
MetIdentity == {}
MetHasEvent == metEvent'[1] # metEvent[1]
MetSeen == MetExport!Seen(MetNodes, MetState, {})
MetExportStep == {}
MetExportState == {}
====
)",
                     kHarnessName, outline_.name, constant_definitions_, tuple_of(identity_),
                     outline_.definitions.contains("MetQuiet") ? "MetQuiet" : "FALSE",
                     step_export(form), state_export(form));
}

std::string Harness::config_text(Export form) const {
  Config config = config_;
  config.sections["VIEW"] = {"MetIdentity"};
  if (form != Export::kNothing) {
    // First, so that a state is printed before it is found at fault.
    std::vector<std::string>& invariants = config.sections["INVARIANT"];
    invariants.insert(invariants.begin(), "MetExportState");
  }
  if (form == Export::kBrief || form == Export::kPlain) {
    config.sections["ACTION_CONSTRAINT"] = {"MetExportStep"};
  }
  return config.text();
}

}  // namespace met
