// Tells whether a program is fit to be tested.
#pragma once

#include <optional>
#include <string>

#include "system/wrapped.hpp"

namespace met {

struct DoctorOptions {
  // With one command. An empty `client` is guessed from the answer to an HTTP request.
  WrapOptions wrap{.client = ""};
  // A request to send in place of that one, in the protocol of `client`.
  std::string send;
  // Of virtual time, once the program listens.
  std::optional<int64_t> duration_ns;
  // Where to write a system file, if anywhere.
  std::string system_path;
};

// Runs it twice and prints the decisions. Returns the exit status. Throws InputError.
int run_doctor(const DoctorOptions& options);

}  // namespace met
