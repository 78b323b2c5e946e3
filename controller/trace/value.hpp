// States, arguments and replies, as JSON has them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace met {

class Value {
 public:
  using Array = std::vector<Value>;
  struct Member;
  // Keys are unique and keep the order in which they came, which comparison ignores.
  using Object = std::vector<Member>;

  // NOLINTBEGIN(google-explicit-constructor): values are written as literals.
  Value();
  Value(bool boolean);
  Value(int integer);
  Value(int64_t integer);
  Value(uint64_t integer);
  Value(double real);
  Value(const char* text);
  Value(std::string text);
  Value(Array array);
  Value(Object object);
  // NOLINTEND(google-explicit-constructor)
  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  [[nodiscard]] bool is_null() const { return data_.index() == 0; }
  // Each is null unless the value is of that type.
  [[nodiscard]] const bool* boolean() const { return std::get_if<bool>(&data_); }
  [[nodiscard]] const int64_t* integer() const { return std::get_if<int64_t>(&data_); }
  [[nodiscard]] const double* real() const { return std::get_if<double>(&data_); }
  [[nodiscard]] const std::string* text() const { return std::get_if<std::string>(&data_); }
  [[nodiscard]] const Array* array() const { return std::get_if<Array>(&data_); }
  [[nodiscard]] const Object* object() const { return std::get_if<Object>(&data_); }
  Array* array() { return std::get_if<Array>(&data_); }
  Object* object() { return std::get_if<Object>(&data_); }

  // Null unless this is an object with that key.
  [[nodiscard]] const Value* find(std::string_view key) const;
  // Adds or replaces a member. A null value becomes an object first.
  void set(std::string key, Value value);

  // "a string", "an array" and so on, for messages.
  [[nodiscard]] std::string_view type_name() const;

  // The line of the file that it was read from, or 0. No part of the value.
  [[nodiscard]] int line() const { return line_; }
  void set_line(int line) { line_ = line; }

  friend bool operator==(const Value& left, const Value& right);

 private:
  std::variant<std::monostate, bool, int64_t, double, std::string, Array, Object> data_;
  int line_ = 0;
};

struct Value::Member {
  std::string key;
  Value value;
};

}  // namespace met
