// The ${...} of a system file's "model" section, such as ${count[message.to]}.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "trace/fields.hpp"

namespace met {

// Something that a reference names is not there.
class ReferenceError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The value of a name. Throws ReferenceError.
using NameScope = std::function<const Value&(std::string_view name)>;

// Throws InputError for a reference that is not well formed, anywhere in the pattern.
void check_references(const Field& pattern);

// The pattern with each reference replaced by its value. Throws ReferenceError.
Value filled(const Value& pattern, const NameScope& scope);

// `There is no "x". Did you mean "y"?`, among the keys of the objects.
std::string missing_key(std::string_view key, std::initializer_list<const Value*> objects);

}  // namespace met
