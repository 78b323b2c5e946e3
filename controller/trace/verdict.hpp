// The ways in which a system fails a trace.
#pragma once

#include <cstdint>
#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trace/value.hpp"

namespace met {

enum class Verdict : uint8_t {
  kWrongState,
  kMissingMessage,
  kUnexpectedMessage,
  kDivergence,
  kFailedCheck,
  kCrash,
  kHang,
  kNoRecovery,
};

// "wrong state" and so on, as in results.
std::string_view name_of(Verdict verdict);

// Whether its two values, if it has any, are those of two nodes.
inline bool compares_nodes(Verdict verdict) {
  return verdict == Verdict::kDivergence || verdict == Verdict::kNoRecovery;
}

struct Failure {
  Verdict verdict = Verdict::kFailedCheck;
  // 0 where it is no one node's.
  int node = 0;
  // One safe line that names the node.
  std::string summary;
  // For a divergence, the first node's state stands as the expected one.
  std::optional<Value> expected;
  std::optional<Value> actual;
  // Safe lines, such as the end of a log or the pending messages.
  std::string details;
  // From 0. Set by the driver.
  size_t step = 0;
  // For a divergence: that first node.
  int first_node = 1;
  // Which check failed and where, in words that stay the same when unrelated events are taken out
  // of the trace. Empty where the summary says it all, as for a crash.
  std::string check;
  // The numbers of the requests that show it, where a few do, and the workload's key.
  std::vector<int> requests;
  std::string key;
  // Safe lines under a heading: what the faults up to it did inside the nodes.
  std::string story;
};

// How a cluster reports a failure. It needs a reset afterwards.
struct Failed : std::exception {
  explicit Failed(Failure reason) : failure(std::move(reason)) {}
  [[nodiscard]] const char* what() const noexcept override { return failure.summary.c_str(); }

  Failure failure;
};

}  // namespace met
