#include "trace/fields.hpp"

#include <fmt/core.h>

#include <algorithm>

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

void Field::fail_type(std::string_view wanted) const {
  fail(fmt::format("\"{}\" must be {}, not {}", printable(name_), wanted,
                   printable(to_json(*value_), 60)));
}

bool Field::boolean() const {
  if (value_->boolean() == nullptr) fail_type("true or false");
  return *value_->boolean();
}

int64_t Field::integer(int64_t least, int64_t most) const {
  const int64_t* number = value_->integer();
  if (number == nullptr || *number < least || *number > most) {
    fail_type(fmt::format("an integer from {} to {}", least, most));
  }
  return *number;
}

const std::string& Field::text() const {
  if (value_->text() == nullptr) fail_type("a string");
  return *value_->text();
}

int64_t Field::duration_ns() const {
  const auto duration = value_->text() != nullptr ? parse_duration(*value_->text()) : std::nullopt;
  if (!duration) fail_type(R"(a duration such as "250ms", "10s" or "2m", up to "100000h")");
  return *duration;
}

size_t Field::one_of(const std::vector<std::string>& choices) const {
  const auto choice = std::ranges::find(choices, text());
  if (choice == choices.end()) {
    fail(fmt::format(R"("{}" cannot be "{}". {})", printable(name_), printable(text()),
                     suggestion(text(), choices)));
  }
  return static_cast<size_t>(choice - choices.begin());
}

std::vector<Field> Field::items() const {
  if (value_->array() == nullptr) fail_type("a list");
  // Every item has a copy of it, and a key may be of any length.
  const std::string_view name = std::string_view(name_).substr(0, 100);
  std::vector<Field> fields;
  for (const Value& item : *value_->array()) {
    fields.emplace_back(item, fmt::format("{}[{}]", name, fields.size()), *origin_);
  }
  return fields;
}

std::vector<Field> Field::one_or_many() const {
  return value_->array() != nullptr ? items() : std::vector{*this};
}

std::vector<Field> Field::members() const {
  if (value_->object() == nullptr) fail_type("an object");
  std::vector<Field> fields;
  for (const auto& [key, value] : *value_->object()) fields.emplace_back(value, key, *origin_);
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
  return {*member, std::string(key), *origin_};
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
