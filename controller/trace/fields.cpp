#include "trace/fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/unknown_key.hpp"

namespace met {

std::string Field::place() const {
  return value_->line() == 0 ? *origin_ : fmt::format("{}:{}", *origin_, value_->line());
}

void Field::fail(std::string_view problem) const {
  throw InputError(fmt::format("{}: {}", place(), problem));
}

void Field::warn(std::vector<std::string>& warnings, std::string_view problem) const {
  if (warnings.size() > kMaxWarnings) return;
  std::string line = fmt::format("{}: {}", printable(place(), SIZE_MAX), problem);
  if (std::ranges::find(warnings, line) != warnings.end()) return;
  if (warnings.size() == kMaxWarnings) {
    line = printable(*origin_, SIZE_MAX) + ": further warnings are left out";
  }
  warnings.push_back(std::move(line));
}

void Field::fail_type(std::string_view wanted) const {
  fail(fmt::format("\"{}\" must be {}, not {}", printable(name_), wanted, shown()));
}

std::string Field::shown() const {
  std::string written = printable(to_json(*value_), 60);
  if (!has_references()) return written;
  return fmt::format(R"("{}" (from {}))", printable(text(), 60), written);
}

Field Field::filled_by(Substitution& substitution) const {
  Field filled = *this;
  filled.substitution_ = &substitution;
  return filled;
}

Field Field::child(const Value& value, std::string name) const {
  Field below(value, std::move(name), *origin_);
  below.substitution_ = substitution_;
  return below;
}

bool Field::has_references() const {
  return substitution_ != nullptr && value_->text() != nullptr &&
         value_->text()->find("${") != std::string::npos;
}

Value Field::data() const {
  if (substitution_ == nullptr) return *value_;
  Value filled;
  if (value_->array() != nullptr) {
    filled = Value::Array();
    for (const Field& item : items()) filled.array()->push_back(item.data());
  } else if (value_->object() != nullptr) {
    filled = Value::Object();
    for (const Field& member : members()) filled.object()->push_back({member.name_, member.data()});
  } else {
    filled = has_references() ? substitution_->value_of(*this) : *value_;
  }
  filled.set_line(value_->line());
  return filled;
}

bool Field::boolean() const {
  if (value_->boolean() != nullptr) return *value_->boolean();
  const std::string word = has_references() ? setting() : "";
  if (word != "true" && word != "false") fail_type("true or false");
  return word == "true";
}

int64_t Field::integer(int64_t least, int64_t most) const {
  std::optional<int64_t> number = has_references() ? parse_integer(setting()) : std::nullopt;
  if (value_->integer() != nullptr) number = *value_->integer();
  if (!number || *number < least || *number > most) {
    fail_type(fmt::format("an integer from {} to {}", least, most));
  }
  return *number;
}

const std::string& Field::text_for(Substitution::Use use) const {
  if (value_->text() == nullptr) fail_type("a string");
  return has_references() ? substitution_->text_of(*this, use) : *value_->text();
}

const std::string& Field::text() const { return text_for(Substitution::Use::kText); }
const std::string& Field::setting() const { return text_for(Substitution::Use::kSetting); }
const std::string& Field::pointer_text() const { return text_for(Substitution::Use::kPointer); }

int64_t Field::duration_ns() const {
  const auto duration = value_->text() != nullptr ? parse_duration(setting()) : std::nullopt;
  if (!duration) fail_type(R"(a duration such as "250ms", "10s" or "2m", up to "100000h")");
  return *duration;
}

Date Field::date() const {
  const bool is_text = value_->text() != nullptr;
  if (is_text && setting() == "now")
    fail("a file needs a date, so that its runs repeat. Only --start-time can be now");
  const auto date = is_text ? parse_date(setting()) : std::nullopt;
  if (!date) fail_type(kDateForms);
  return *date;
}

size_t Field::one_of(const std::vector<std::string>& choices) const {
  const std::string& word = setting();
  const auto choice = std::ranges::find(choices, word);
  if (choice == choices.end()) {
    fail(fmt::format(R"("{}" cannot be {}. {})", printable(name_),
                     has_references() ? shown() : '"' + printable(word) + '"',
                     suggestion(word, choices)));
  }
  return static_cast<size_t>(choice - choices.begin());
}

std::vector<Field> Field::items() const {
  if (value_->array() == nullptr) fail_type("a list");
  // Every item has a copy of it, and a key may be of any length.
  const std::string_view name = std::string_view(name_).substr(0, 100);
  std::vector<Field> fields;
  for (const Value& item : *value_->array()) {
    fields.push_back(child(item, fmt::format("{}[{}]", name, fields.size())));
  }
  return fields;
}

std::vector<Field> Field::one_or_many() const {
  return value_->array() != nullptr ? items() : std::vector{*this};
}

std::vector<Field> Field::members() const {
  if (value_->object() == nullptr) fail_type("an object");
  std::vector<Field> fields;
  for (const auto& [key, value] : *value_->object()) fields.push_back(child(value, key));
  return fields;
}

std::vector<Field> Field::items_of(std::string_view key) const {
  return has(key) ? (*this)[key].items() : std::vector<Field>();
}

std::vector<Field> Field::members_of(std::string_view key) const {
  return has(key) ? (*this)[key].members() : std::vector<Field>();
}

int Field::number_or_zero(std::string_view key, int most) const {
  return has(key) ? static_cast<int>((*this)[key].integer(1, most)) : 0;
}

void Field::allow_keys(const std::vector<std::string>& known) const {
  for (const Field& member : members()) {
    if (std::ranges::find(known, member.name()) != known.end()) continue;
    throw UnknownKey(fmt::format(R"({}: unknown key "{}" in "{}". {})", member.place(),
                                 printable(member.name()), printable(name_),
                                 suggestion(member.name(), known)));
  }
}

Field Field::operator[](std::string_view key) const {
  if (value_->object() == nullptr) fail_type("an object");
  const Value* member = value_->find(key);
  if (member == nullptr) fail(fmt::format(R"("{}" needs the key "{}")", printable(name_), key));
  return child(*member, std::string(key));
}

void Field::require_version(int newest) const {
  const int64_t version = (*this)["version"].integer(1, INT32_MAX);
  if (version > newest) {
    (*this)["version"].fail(
        fmt::format("this file is of version {}, and this met-intercept reads up to {}; upgrade it",
                    version, newest));
  }
}

}  // namespace met
