// What a Field asks when a text that it reads holds "${". Only system files have one.
#pragma once

#include <cstdint>
#include <string>

#include "trace/value.hpp"

namespace met {

class Field;

// Each function gets a field whose value is such a text, and throws InputError.
class Substitution {
 public:
  enum class Use : uint8_t {
    // A number, a boolean, a duration or a choice. None can hold "${", so all must be filled in.
    kSetting,
    // Free text, in which a "${...}" that names no variable may be meant as it stands.
    kText,
    // The same, and a value that does not start the pointer stays within one key.
    kPointer,
  };

  virtual ~Substitution() = default;

  // The result lives as long as this object.
  virtual const std::string& text_of(const Field& field, Use use) = 0;
  // Where any JSON may stand: as kText, but one whole "${...}" may be a number or a boolean.
  virtual Value value_of(const Field& field) = 0;
};

}  // namespace met
