#pragma once

#include "support/errors.hpp"

namespace met {

// What Field::allow_keys throws.
class UnknownKey : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace met
