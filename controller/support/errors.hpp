// The two ways in which a command stops short. A failed check is a result, not an error.
#pragma once

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <string>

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

// "WHAT: No such file or directory".
inline std::string with_errno(const std::string& what, int number = errno) {
  return what + ": " + std::strerror(number);
}

}  // namespace met
