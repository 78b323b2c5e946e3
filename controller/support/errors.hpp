// The two ways in which a command stops short. A failed check is a result, not an error.
#pragma once

#include <stdexcept>

namespace met {

enum ExitStatus : int { kExitPassed = 0, kExitFailed = 1, kExitBadInput = 2, kExitNoControl = 3 };

// Bad arguments or files. The message starts with "FILE:LINE: " where there is one.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The system could not be started or controlled.
class ControlError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace met
