// Reads users' JSON with messages that give the file, the line and the likely fix.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "trace/value.hpp"

namespace met {

// One value of a document. Borrows the value and the origin. Every reading throws InputError if
// the value is of another type.
class Field {
 public:
  Field(const Value& value, std::string name, const std::string& origin)
      : value_(&value), name_(std::move(name)), origin_(&origin) {}

  [[nodiscard]] const Value& value() const { return *value_; }
  // The key under which it stands.
  [[nodiscard]] const std::string& name() const { return name_; }
  // "FILE:LINE".
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(std::string_view problem) const;

  [[nodiscard]] bool boolean() const;
  [[nodiscard]] int64_t integer(int64_t least, int64_t most) const;
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] int64_t duration_ns() const;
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

  const Value* value_;
  std::string name_;
  const std::string* origin_;
};

}  // namespace met
