#include "system/model_section.hpp"

#include <fmt/core.h>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// Empty unless the text is one reference, and no sum.
std::string lone_reference(const std::string& text) {
  const std::vector<TextPiece> pieces = pieces_of(text);
  if (pieces.size() != 1 || pieces[0].kind != TextPiece::Kind::kReference) return "";
  const std::vector<Term> terms = terms_of(pieces[0].expression());
  return is_sum(terms) ? "" : terms[0].name;
}

// `may_name_model` is false where the mapping fills nothing in. `environment` gets what is asked
// for as ${env.NAME}.
Value filled_for_model(const Field& field, bool may_name_model, Value& environment) {
  Value filled;
  if (field.value().array() != nullptr) {
    filled = Value::Array();
    for (const Field& item : field.items()) {
      filled.array()->push_back(filled_for_model(item, may_name_model, environment));
    }
  } else if (field.value().object() != nullptr) {
    filled = Value::Object();
    for (const Field& member : field.members()) {
      filled.object()->push_back(
          {member.name(), filled_for_model(member, may_name_model, environment)});
    }
  } else if (!field.has_references()) {
    return field.value();
  } else if (const std::string name = lone_reference(*field.value().text());
             may_name_model && !name.empty()) {
    if (name.starts_with("env.")) environment.set(name.substr(name.find('.') + 1), field.text());
    return field.value();
  } else {
    filled = field.data();
    if (filled != field.value() && to_plain_text(filled).find("${") != std::string::npos) {
      field.fail(fmt::format(R"(once filled in, "{}" holds "${{", which the "model" section would )"
                             R"(take for a reference. Make the whole text one variable)",
                             printable(field.name())));
    }
  }
  filled.set_line(field.value().line());
  return filled;
}

}  // namespace

void read_model_section(const Field& section, System& system) {
  Value environment;
  system.model = filled_for_model(section, true, environment);
  if (section.has("nodes")) {
    system.model.set("nodes", filled_for_model(section["nodes"], false, environment));
  }
  if (section.has("events") && section["events"].value().object() != nullptr) {
    Value events = *system.model.find("events");
    const std::vector<Field> rules = section["events"].members();
    for (size_t i = 0; i < rules.size(); ++i) {
      if (!rules[i].has("parameters")) continue;
      (*events.object())[i].value.set("parameters",
                                      filled_for_model(rules[i]["parameters"], false, environment));
    }
    system.model.set("events", std::move(events));
  }
  Value::Object variables;
  for (const auto& [name, text] : system.variables) {
    const auto typed = system.typed_variables.find(name);
    variables.push_back({name, typed != system.typed_variables.end() ? typed->second : text});
  }
  system.model_variables = std::move(variables);
  if (!environment.is_null()) system.model_variables.set("env", std::move(environment));
}

}  // namespace met
