#include "check/assessment.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "check/breach.hpp"
#include "check/counter.hpp"
#include "support/text.hpp"

namespace met {
namespace {

std::string what_became_of(const std::string& name, const RequestCounts& counts) {
  if (counts.refused != 0) {
    return fmt::format(R"(the request "{}" was never accepted. A node refused it with: {})", name,
                       counts.refusal);
  }
  if (counts.unanswered != 0) {
    return fmt::format(
        R"(the request "{}" was never answered, and led to no message. Its node may have been )"
        R"(down or paused, or may speak another "client" protocol)",
        name);
  }
  const bool needs_name = name.find("earlier") != std::string::npos;
  return fmt::format(R"(the request "{}" was never sent. {})", name,
                     needs_name ? "${earlier} needs an accepted request that uses ${request}, and "
                                  "room for both within the bounds"
                                : "The bounds or the budget may be too small to reach it");
}

std::string_view why_never_applied(const std::string& kind, bool is_exploration) {
  if (kind == kKeepName) {
    return "It lists changes that were not there, or that no disk could keep without an earlier "
           "one";
  }
  if (kind == "slow_disk" || kind == "stalled_disk" || kind == "failed_sync") {
    return "No sync of a file in the node's folder came while it lasted";
  }
  if (kind == "full_disk") return "No call needed space in the node's folder while it lasted";
  if (kind == "thread_order") return "No thread was held or overtaken. A node needs two for that";
  if (kind == "crash_in_step" || (kind == "power_loss" && !is_exploration)) {
    return "Its node never made the call that it waits for";
  }
  if (!is_exploration) return "Each time, all was already as the fault would leave it";
  if (kind == "drop" || kind == "duplicate") {
    return R"(It needs a pending datagram, or a message on a link with "lossy": true)";
  }
  if (kind == "reset") return "It needs a connection between two of its nodes";
  return "The bounds or the budget may be too small to reach it";
}

std::string_view why_nothing_compared(std::string_view check) {
  if (check == name_of(CheckKind::kAgree)) {
    return "No two running nodes had received the same messages, with no timer or fault since the "
           "start";
  }
  if (check == name_of(CheckKind::kConverged)) return "Fewer than two of its nodes were running";
  if (check == name_of(CheckKind::kHistory)) return "No read succeeded";
  if (check.starts_with(name_of(CheckKind::kLogLacks))) {
    return "No node wrote a line to its standard output or error";
  }
  if (check.find(R"("where": )") != std::string_view::npos) return R"(Its "where" was never met)";
  if (check.find('*') != std::string_view::npos) {
    return "Wherever it was tried, its * stood for an empty list or object";
  }
  if (check.starts_with(name_of(CheckKind::kStateMust)))
    return "None of its nodes was running and gave a state";
  if (check == name_of(CheckKind::kChecker)) return "No schedule reached its ending";
  return "No request that it belongs to was answered";
}

uint64_t comparisons_of(const Counts& counts, std::initializer_list<CheckKind> checks) {
  uint64_t sum = 0;
  for (const auto& [name, count] : counts.comparisons) {
    const std::string_view kind = std::string_view(name).substr(0, name.find(' '));
    const auto is_named = [&](CheckKind check) { return name_of(check) == kind; };
    if (std::ranges::any_of(checks, is_named)) sum += count;
  }
  return sum;
}

bool has_compared_states(const Counts& counts) {
  using enum CheckKind;
  return comparisons_of(counts, {kStates, kAgree, kConverged, kStateMust}) != 0;
}

// A trace that spells out an empty state has something to compare all the same.
bool ignores_all(const Counts& counts) {
  using enum CheckKind;
  if (counts.states == StatesSeen::kExpectedIgnored) return true;
  return counts.states == StatesSeen::kIgnored &&
         comparisons_of(counts, {kAgree, kConverged, kStateMust}) != 0;
}

bool has_effective_request(const Counts& counts) {
  return std::ranges::any_of(counts.requests,
                             [](const auto& each) { return each.second.took_effect != 0; }) ||
         std::ranges::any_of(counts.operations,
                             [](const auto& each) { return each.second.ok != 0; });
}

std::string never_succeeded(const std::string& name, const OperationCounts& counts) {
  if (counts.failed + counts.unknown == 0)
    return fmt::format(R"(the operation "{}" was never sent)", name);
  return fmt::format(R"(the operation "{}" never succeeded. A client got: {})", name,
                     counts.error.empty() ? "no reply in time" : counts.error);
}

// A search says nothing without both a change and a read. A trace needs any one operation.
std::string why_no_operation_counts(const Counts& counts, const RunFacts& facts) {
  for (const auto& [name, each] : counts.operations) {
    const bool is_needed = facts.is_exploration ? name == "read" || name == "write" || name == "add"
                                                : !has_effective_request(counts);
    if (each.ok == 0 && is_needed && !facts.is_shard) return never_succeeded(name, each);
  }
  return "";
}

std::vector<std::string> warnings_of(const Counts& counts, const RunFacts& facts) {
  std::vector<std::string> warnings;
  for (const auto& [name, each] : counts.requests) {
    // A trace's author may well mean a request to stay unanswered.
    if (each.took_effect != 0 || (each.refused == 0 && !facts.is_exploration)) continue;
    warnings.push_back(what_became_of(name, each));
  }
  for (const auto& [name, each] : counts.operations) {
    if (each.ok == 0) warnings.push_back(never_succeeded(name, each));
  }
  for (const auto& [name, count] : counts.roles) {
    if (count != 0) continue;
    warnings.push_back(fmt::format(
        R"(no node ever had the role "{}". See that "inspect" shows what its condition looks at)",
        name));
  }
  for (const auto& [kind, count] : counts.faults) {
    if (count != 0) continue;
    warnings.push_back(fmt::format(R"(the fault "{}" never took effect. {})", kind,
                                   why_never_applied(kind, facts.is_exploration)));
  }
  for (const auto& [check, count] : counts.comparisons) {
    if (count != 0) continue;
    warnings.push_back(fmt::format("the check {} never compared anything. {}",
                                   check.find(' ') == std::string::npos ? '"' + check + '"' : check,
                                   why_nothing_compared(check)));
  }
  for (const auto& [port, is_used] : counts.ports) {
    if (is_used) continue;
    warnings.push_back(fmt::format(
        R"(the rule in "peers" for port {} never applied, as no node connected or sent to that port)",
        port));
  }
  if (facts.has_full_round && has_effective_request(counts) && has_compared_states(counts) &&
      counts.states != StatesSeen::kChanging && !ignores_all(counts)) {
    warnings.emplace_back(
        R"(no request ever changed a state that was compared. See that "inspect" shows what the )"
        R"(requests change, and that "refusal" in "client" knows the server's errors)");
  }
  return warnings;
}

std::string why_no_request_counts(const Counts& counts, const RunFacts& facts) {
  if (counts.requests.empty() || has_effective_request(counts)) return "";
  const auto rank = [](const auto& each) {
    return std::pair(each.second.refused != 0, each.second.unanswered != 0);
  };
  const auto& [name, worst] = *std::ranges::max_element(counts.requests, {}, rank);
  if (worst.sent() == 0 && facts.is_shard) return "";
  // Some servers never reply, and a check of what a node holds or has said then shows the effect.
  using enum CheckKind;
  if (worst.refused == 0 && worst.unanswered != 0 &&
      (counts.states == StatesSeen::kChanging ||
       comparisons_of(counts, {kStates, kLaterReplies, kStateMust, kChecker}) != 0)) {
    return "";
  }
  return "no request was accepted: " + what_became_of(name, worst);
}

}  // namespace

Assessment assess(const Counts& counts, const RunFacts& facts) {
  Assessment assessment;
  if (counts.is_whole && !facts.is_shard) assessment.warnings = warnings_of(counts, facts);
  if (counts.unjudged != 0) {
    assessment.no_verdict = counts.unjudged_example;
    if (counts.unjudged > 1) {
      assessment.no_verdict +=
          fmt::format(" ({} could not be judged in all)", counted(counts.unjudged, "expectation"));
    }
    return assessment;
  }
  if (!counts.is_whole) return assessment;
  assessment.no_verdict = why_no_request_counts(counts, facts);
  if (assessment.no_verdict.empty()) assessment.no_verdict = why_no_operation_counts(counts, facts);
  if (!assessment.no_verdict.empty()) return assessment;
  if (ignores_all(counts)) {
    assessment.no_verdict = R"(the "ignore" rules leave nothing of any state to compare)";
    assessment.is_bad_input = true;
  }
  const auto is_applied = [](const auto& each) { return each.second != 0; };
  if (facts.is_exploration && !facts.is_shard && counts.requests.empty() &&
      counts.operations.empty() && !counts.faults.empty() &&
      std::ranges::none_of(counts.faults, is_applied)) {
    assessment.no_verdict = "no request was sent, and no fault took effect";
  }
  return assessment;
}

}  // namespace met
