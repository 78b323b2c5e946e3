// What a reply says of a workload's operation.
#pragma once

#include <string>
#include <string_view>

#include "check/history/operation.hpp"
#include "system/system.hpp"
#include "trace/trace.hpp"

namespace met {

struct OperationResult {
  Operation::Outcome outcome = Operation::Outcome::kUnknown;
  // Of a read that succeeded. A text that is an integer becomes that integer.
  Value value;
  // Of any other outcome: what the client was told, on a safe line.
  std::string error;
};

// `client` is the node's protocol. Throws InputError if a read's result is not where the workload
// says, and ControlError if a client program's line is not an outcome.
OperationResult result_of(const Workload& workload, const Request& request,
                          const ClientSettings& client, std::string_view reply);

}  // namespace met
