// Reads users' JSON with messages that give the file, the line and the likely fix.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/dates.hpp"
#include "trace/substitution.hpp"
#include "trace/value.hpp"

namespace met {

// For one file. A generated one may repeat a mistake a million times.
inline constexpr size_t kMaxWarnings = 20;

// One value of a document. Borrows the value and the origin. Every reading throws InputError if
// the value is of another type. With a Substitution, every reading but `value` fills in variables,
// and a text with "${" may stand for a number or a boolean.
class Field {
 public:
  Field(const Value& value, std::string name, const std::string& origin)
      : value_(&value), name_(std::move(name)), origin_(&origin) {}

  // Borrows the substitution, for this field and all below it.
  [[nodiscard]] Field filled_by(Substitution& substitution) const;
  [[nodiscard]] Field as_written() const { return with_value(*value_); }
  // Of the same name and file, with no substitution.
  [[nodiscard]] Field with_value(const Value& value) const { return {value, name_, *origin_}; }
  // Whether its value is a text that the substitution may change.
  [[nodiscard]] bool has_references() const;

  // As written.
  [[nodiscard]] const Value& value() const { return *value_; }
  // The key under which it stands.
  [[nodiscard]] const std::string& name() const { return name_; }
  // "FILE:LINE".
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(std::string_view problem) const;
  // Adds "FILE:LINE: problem", unless it is there or there are too many. `problem` must be safe.
  void warn(std::vector<std::string>& warnings, std::string_view problem) const;

  // Whatever JSON it is.
  [[nodiscard]] Value data() const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] int64_t integer(int64_t least, int64_t most) const;
  [[nodiscard]] const std::string& text() const;
  // As `text`, for the other uses that Substitution describes.
  [[nodiscard]] const std::string& setting() const;
  [[nodiscard]] const std::string& pointer_text() const;
  [[nodiscard]] int64_t duration_ns() const;
  [[nodiscard]] Date date() const;
  // The index of its text among `choices`.
  [[nodiscard]] size_t one_of(const std::vector<std::string>& choices) const;
  [[nodiscard]] std::vector<Field> items() const;
  // Its items, or itself if it is no list.
  [[nodiscard]] std::vector<Field> one_or_many() const;
  [[nodiscard]] std::vector<Field> members() const;

  // Each is of what stands under the key, and gives none, or 0, if the key is missing.
  [[nodiscard]] std::vector<Field> items_of(std::string_view key) const;
  [[nodiscard]] std::vector<Field> members_of(std::string_view key) const;
  [[nodiscard]] int number_or_zero(std::string_view key, int most) const;

  // Requires an object with no other keys.
  void allow_keys(const std::vector<std::string>& known) const;
  [[nodiscard]] bool has(std::string_view key) const { return value_->find(key) != nullptr; }
  // Requires the key.
  Field operator[](std::string_view key) const;
  // Requires a "version" from 1 to `newest`.
  void require_version(int newest) const;

 private:
  [[noreturn]] void fail_type(std::string_view wanted) const;
  // For messages.
  [[nodiscard]] std::string shown() const;
  [[nodiscard]] const std::string& text_for(Substitution::Use use) const;
  [[nodiscard]] Field child(const Value& value, std::string name) const;

  const Value* value_;
  std::string name_;
  const std::string* origin_;
  Substitution* substitution_ = nullptr;
};

}  // namespace met
