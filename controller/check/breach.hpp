// The kinds of check, and what the judge says of one that fails.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "trace/trace.hpp"

namespace met {

enum class CheckKind : uint8_t {
  kAccepted,
  kReply,
  kReplyMust,
  kStates,
  kQuiet,
  kLaterReplies,
  kAgree,
  kConverged,
  kStateMust,
  kChecker,
  kHistory,
  kLogLacks,
};
inline constexpr size_t kCheckKinds = 12;

// Its key in a trace.
inline std::string_view name_of(CheckKind check) {
  constexpr std::array<std::string_view, kCheckKinds> kNames{
      "accepted", "reply",     "reply_must", "states",  "quiet",   "later_replies",
      "agree",    "converged", "state_must", "checker", "history", "log_lacks"};
  return kNames.at(static_cast<size_t>(check));
}

// Which check failed, with none of the evidence. failures.hpp puts it into words.
struct Breach {
  CheckKind check = CheckKind::kStates;
  // 0 where it is no one node's.
  int node = 0;
  // The node that it differs from.
  int other = 0;
  // Each points into the expectation or the request, for the checks that have one.
  const Condition* condition = nullptr;
  const LaterReplies* later = nullptr;
  const LinePattern* pattern = nullptr;
  // How the condition is broken, what the checker says, or the line of the log.
  std::string problem;
};

}  // namespace met
