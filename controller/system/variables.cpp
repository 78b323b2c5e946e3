#include "system/variables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <optional>
#include <ranges>
#include <set>

#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

// Nodes run in folders of their own, where a path typed on the command line would not be found.
std::string anchored(const std::string& value) {
  std::error_code ignored;
  if (value.find('/') == std::string::npos || !fs::exists(value, ignored)) return value;
  return fs::absolute(value);
}

// The number or boolean that the text is in JSON.
std::optional<Value> scalar_in(const std::string& text) {
  if (text == "true" || text == "false") return Value(text == "true");
  if (text.find_first_not_of("0123456789+-.eE") != std::string::npos) return std::nullopt;
  try {
    Value number = parse_json(text, "");
    if (number.text() != nullptr) return std::nullopt;
    number.set_line(0);
    return number;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// Whether the text is one reference and no more, to a number or a boolean.
bool stands_for_scalar(const std::string& text, const std::map<std::string, Value>& typed) {
  const std::vector<TextPiece> pieces = pieces_of(text);
  if (pieces.size() != 1 || pieces[0].kind != TextPiece::Kind::kReference) return false;
  const std::vector<Term> terms = terms_of(pieces[0].expression());
  return is_sum(terms) || typed.contains(terms[0].name);
}

// The default says of what type a variable is, as the command line has only texts.
void note_type(const Field& variable, System& system) {
  const Value& standard = variable.value();
  if (standard.text() != nullptr && !stands_for_scalar(*standard.text(), system.typed_variables)) {
    return;
  }
  const std::string& text = system.variables.at(variable.name());
  const std::optional<Value> scalar = scalar_in(text);
  // With no default to go by, "1.10" may be a version, which as a number would lose its 0.
  if (!scalar || (standard.is_null() && to_json(*scalar) != text)) return;
  system.typed_variables.emplace(variable.name(), *scalar);
}

void warn_of_unused(const Field& root, const std::set<std::string>& overridden, System& system) {
  std::set<std::string> used;
  for (const Field& key : root.members()) {
    if (key.name() == "variables" || key.name() == "description") continue;
    add_referenced_names(key.value(), used);
  }
  // A default can only name variables that stand before it, or that are overridden.
  const std::vector<Field> declared = root.members_of("variables");
  for (const Field& variable : std::views::reverse(declared)) {
    if (!used.contains(variable.name()) || overridden.contains(variable.name())) continue;
    add_referenced_names(variable.value(), used);
  }
  for (const Field& variable : declared) {
    if (!overridden.contains(variable.name()) || used.contains(variable.name())) continue;
    variable.warn(system.warnings,
                  fmt::format("--set {0} changes nothing, as no value in use has ${{{0}}}. Put it "
                              "where it belongs, or leave the flag out",
                              printable(variable.name())));
  }
}

}  // namespace

void Variables::add(const std::string& name, int number) {
  names_[name] = std::to_string(number);
  typed_[name] = number;
}

// One with no name at all, such as ${1}, is more likely a part of some other syntax.
bool Variables::are_variables(const std::vector<Term>& terms) const {
  const auto is_named = [&](const Term& term) { return has_value(term.name, names_); };
  const auto is_known = [&](const Term& term) {
    return is_named(term) || parse_integer(term.name);
  };
  return std::ranges::any_of(terms, is_named) && std::ranges::all_of(terms, is_known);
}

void Variables::warn_of(const Field& field, const TextPiece& reference) {
  if (warnings_.size() > kMaxWarnings) return;
  std::vector<std::string> known;
  for (const auto& entry : names_) known.push_back(entry.first);
  field.warn(warnings_, fmt::format(R"({} in "{}" is taken as it stands, as only variables are )"
                                    "filled in there. {}",
                                    printable(reference.text), printable(field.name()),
                                    suggestion(reference.expression(), known)));
}

std::string Variables::free_text(const Field& field, bool is_pointer) {
  const std::string& written = *field.value().text();
  const std::string place = field.place();
  const std::vector<TextPiece> pieces = pieces_of(written);
  std::string text;
  for (size_t i = 0; i < pieces.size(); ++i) {
    const TextPiece& piece = pieces[i];
    std::string part(piece.text);
    if (piece.kind == TextPiece::Kind::kEscape && i + 1 < pieces.size()) {
      // It is an escape only where there is something to escape.
      const std::string_view next = pieces[i + 1].text;
      const size_t end = next.find('}');
      if (end != std::string_view::npos && are_variables(terms_of(next.substr(0, end))))
        part = "${";
    } else if (piece.kind == TextPiece::Kind::kReference) {
      if (const std::vector<Term> terms = terms_of(piece.expression()); are_variables(terms)) {
        part = evaluate(terms, names_, place);
        if (is_pointer && !text.empty()) part = to_string(Pointer{part}).substr(1);
      } else {
        warn_of(field, piece);
      }
    }
    limit_.spend(part.size(), place);
    text += part;
  }
  return text;
}

const std::string& Variables::text_of(const Field& field, Use use) {
  return texts_.emplace_back(use == Use::kSetting ? Template::read(field).expand(names_, limit_)
                                                  : free_text(field, use == Use::kPointer));
}

Value Variables::value_of(const Field& field) {
  const std::string text = free_text(field, false);
  return stands_for_scalar(*field.value().text(), typed_) ? scalar_in(text).value_or(text) : text;
}

void require_free_name(const Field& where, const std::string& name) {
  const std::vector<std::string> taken{"node", "nodes", "port", "address", "folder",
                                       "here", "tools", "peer", "request"};
  const auto allowed = [](unsigned char letter) { return std::isalnum(letter) || letter == '_'; };
  if (name.empty() || !std::ranges::all_of(name, allowed) || parse_integer(name)) {
    where.fail(fmt::format(R"("{}" cannot be a name: use letters, digits and _)", printable(name)));
  }
  if (std::ranges::find(taken, name) != taken.end()) {
    where.fail(fmt::format("${{{}}} already has a meaning; choose another name", name));
  }
}

void read_variables(const Field& root, const std::vector<std::string>& overrides, System& system) {
  const std::vector<Field> declared = root.members_of("variables");
  std::vector<std::string> known;
  known.reserve(declared.size());
  for (const Field& variable : declared) known.push_back(variable.name());

  system.variables = {{"here", system.folder}, {"tools", program_folder()}};
  std::set<std::string> overridden;
  for (const std::string& assignment : overrides) {
    const size_t equals = assignment.find('=');
    const std::string name = assignment.substr(0, equals);
    if (equals == std::string::npos) {
      throw InputError(fmt::format("--set {}: write it as NAME=VALUE", printable(assignment)));
    }
    if (std::ranges::find(known, name) == known.end()) {
      throw InputError(fmt::format(R"(--set: {} has no variable "{}". {})", system.path,
                                   printable(name), suggestion(name, known)));
    }
    system.variables[name] = anchored(assignment.substr(equals + 1));
    overridden.insert(name);
  }
  ExpansionLimit limit;
  for (const Field& variable : declared) {
    require_free_name(variable, variable.name());
    if (!overridden.contains(variable.name())) {
      if (variable.value().is_null()) {
        variable.fail(
            fmt::format(R"("{0}" has no default; give it with --set {0}=VALUE)", variable.name()));
      }
      std::string value = Template::read(variable).expand(system.variables, limit);
      system.variables[variable.name()] = std::move(value);
    }
    note_type(variable, system);
  }
  warn_of_unused(root, overridden, system);
}

}  // namespace met
