#pragma once

#include <string>
#include <string_view>

#include "text.hpp"

namespace crdt {

// Writes JSON text. Every value is followed by a comma, which the closing bracket takes back.
class Json {
 public:
  void clear() { text_.clear(); }
  // Once one whole value has been written.
  [[nodiscard]] std::string_view text() const { return {text_.data(), text_.size() - 1}; }

  Json& key(std::string_view name) {
    quote(name);
    text_ += ':';
    return *this;
  }
  void number(int64_t value) {
    append_number(text_, value);
    text_ += ',';
  }
  void boolean(bool value) { text_ += value ? "true," : "false,"; }
  // Ids are checked on the way in, so nothing needs escaping.
  void string(std::string_view value) {
    quote(value);
    text_ += ',';
  }
  void numbers(const auto& values) {
    array([&] {
      for (const int64_t value : values) number(value);
    });
  }
  void array(const auto& write_items) { enclose('[', write_items, ']'); }
  void object(const auto& write_fields) { enclose('{', write_fields, '}'); }

 private:
  void quote(std::string_view value) {
    text_ += '"';
    text_ += value;
    text_ += '"';
  }
  void enclose(char open, const auto& write_inside, char close) {
    text_ += open;
    write_inside();
    if (text_.back() == ',') text_.pop_back();
    text_ += close;
    text_ += ',';
  }

  std::string text_;
};

}  // namespace crdt
