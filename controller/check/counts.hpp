// What a run has checked: the "checked" part of a result, described in docs/formats.md.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "cluster/state.hpp"
#include "trace/fields.hpp"

namespace met {

struct RequestCounts {
  uint64_t accepted = 0;
  uint64_t refused = 0;
  uint64_t unanswered = 0;
  // Accepted, refused as the trace expects, or left unanswered by a node that sent messages for it.
  uint64_t took_effect = 0;
  // What a node said in one of the refusals, on a safe line.
  std::string refusal;

  [[nodiscard]] uint64_t sent() const { return accepted + refused + unanswered; }
  friend bool operator==(const RequestCounts&, const RequestCounts&) = default;
};

struct OperationCounts {
  uint64_t ok = 0;
  uint64_t failed = 0;
  uint64_t unknown = 0;
  // What a client was told of one that did not succeed, on a safe line.
  std::string error;

  friend bool operator==(const OperationCounts&, const OperationCounts&) = default;
};

// All names are safe to print. One that has a count of 0 was asked for, and never took effect.
struct Counts {
  // By an exploration's pattern, or else by the action or the first word.
  std::map<std::string, RequestCounts> requests;
  uint64_t delivered = 0;
  // By kind.
  std::map<std::string, uint64_t> faults;
  // By check. Each condition is a check of its own.
  std::map<std::string, uint64_t> comparisons;
  // For each port that "peers" has a rule for, whether anything went there.
  std::map<std::string, bool> ports;
  StatesSeen states = StatesSeen::kNone;
  // Expectations of traces that could not be judged, and what is known of one of them.
  uint64_t unjudged = 0;
  std::string unjudged_example;
  // False if a part of the run was made by a release that did not count.
  bool is_whole = true;
  // Of a workload, by name.
  std::map<std::string, OperationCounts> operations;
  // These two are of a simulation. By role, how often a node took it on.
  std::map<std::string, uint64_t> roles;
  uint64_t virtual_ns = 0;

  void add(const Counts& other);
  friend bool operator==(const Counts&, const Counts&) = default;
};

Value to_value(const Counts& counts);
// Throws InputError.
Counts read_counts(const Field& field);
// Whole lines, for a terminal.
std::string describe(const Counts& counts);

}  // namespace met
