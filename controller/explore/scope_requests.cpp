// Reads what clients may ask.
#include <fmt/core.h>

#include "cluster/mapping.hpp"
#include "explore/scope_fields.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

Value::Array read_choices(const Field& field, RequestPattern& pattern) {
  Value::Array choices;
  for (const Field& choice : field.one_or_many()) {
    choices.push_back(choice.value());
    const std::string* text = choice.value().text();
    if (text == nullptr) continue;
    for (size_t at = text->find("${"); at != std::string::npos; at = text->find("${", at + 1)) {
      const std::string name = text->substr(at, text->find('}', at) - at + 1);
      pattern.gives_name |= name == "${request}";
      if (name == "${request}" || name == "${earlier}" || name == "${node}") continue;
      choice.fail(
          fmt::format("{} is none of ${{request}}, ${{earlier}} and ${{node}}", printable(name)));
    }
  }
  if (choices.empty()) field.fail("a list of choices is empty");
  return choices;
}

void read_words(const Field& field, RequestPattern& pattern, const std::string& origin) {
  if (field.value().array() != nullptr) {
    for (const Field& word : field.items()) pattern.choices.push_back(read_choices(word, pattern));
  } else if (const auto words = split_words(field.text())) {
    for (const std::string& text : *words) {
      Value word = text;
      word.set_line(field.value().line());
      pattern.choices.push_back(read_choices(Field(word, "send", origin), pattern));
    }
  } else {
    field.fail("a quote is left open");
  }
  if (pattern.choices.empty()) field.fail("the request is empty");
}

std::string name_of_pattern(const Field& field) {
  const Value* words = field.has("send") ? &field["send"].value() : &field.value();
  if (field.has("action")) words = field.value().find("arguments");
  std::vector<std::string> parts;
  if (field.has("action")) parts.push_back(field["action"].text());
  if (words != nullptr) {
    for (const Value& word : words->array() != nullptr ? *words->array() : Value::Array{*words}) {
      parts.push_back(to_plain_text(word));
    }
  }
  return printable(joined(parts, " "), 60);
}

void require_mapped(const Field& field, const RequestPattern& pattern, const System& system) {
  const auto action = system.actions.find(pattern.base.action);
  if (action == system.actions.end()) {
    if (!system.adapter.empty() && !pattern.base.action.empty()) return;
    field.fail(unmapped_action(system, pattern.base.action));
  }
  const size_t wanted = action->second.parameters.size();
  if (wanted == pattern.choices.size()) return;
  field.fail(fmt::format(R"("{}" takes {}, not {})", printable(action->first),
                         counted(wanted, "argument"), pattern.choices.size()));
}

}  // namespace

RequestPattern read_pattern(const Field& field, const System& system, int nodes) {
  RequestPattern pattern{.name = name_of_pattern(field), .nodes = nodes_in(field, nodes)};
  if (field.value().object() == nullptr) {
    read_words(field, pattern, system.path);
    return pattern;
  }
  field.allow_keys(
      {"action", "arguments", "send", "nodes", "client", "accepted", "reply", "reply_must"});
  if (field.has("action") == field.has("send") || (field.has("send") && field.has("arguments"))) {
    field.fail(R"(a request has either "action" with its "arguments", or "send")");
  }
  if (field.has("send")) read_words(field["send"], pattern, system.path);
  if (field.has("arguments")) {
    for (const Field& argument : field["arguments"].items()) {
      pattern.choices.push_back(read_choices(argument, pattern));
    }
  }
  if (field.has("action")) {
    pattern.base.action = field["action"].text();
    require_mapped(field, pattern, system);
  }
  if (field.has("client")) pattern.base.client = read_client_name(field["client"]);
  if (field.has("accepted")) pattern.base.accepted = field["accepted"].boolean();
  if (field.has("reply")) pattern.base.reply = field["reply"].value();
  if (field.has("reply_must")) pattern.base.reply_must = read_conditions(field["reply_must"]);
  return pattern;
}

}  // namespace met
