// What a run came to: the `--json` file, described in docs/formats.md.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "check/counts.hpp"
#include "report/coverage.hpp"
#include "trace/value.hpp"

namespace met {

struct Shard {
  // From 1.
  int index = 1;
  int count = 1;
};

struct KeptFailure {
  // Which of the inputs, from 1, its name, and which trace of it, from 1.
  int input = 1;
  std::string input_name;
  uint64_t trace = 0;
  std::string verdict;
  int node = 0;
  // From 1.
  uint64_t step = 0;
  std::string summary;
  std::string file;
  // The same for traces that are the same up to their failing step.
  std::string key;
};

enum class Ending : uint8_t { kComplete, kFailure, kBudget, kInterrupt, kError };

struct Result {
  std::string command = "run";
  // Covered: checked against real steps, executed for this trace or shared with another.
  uint64_t traces = 0;
  uint64_t failed = 0;
  uint64_t steps_executed = 0;
  // Traces that the guard executed again, whole.
  uint64_t audited = 0;
  Ending ending = Ending::kComplete;
  std::string error;
  // Stands for the set of failing traces. Those of shards add up.
  uint64_t failing_digest = 0;
  // The first few, in the order of the inputs.
  std::vector<KeptFailure> failures;
  std::vector<std::string> warnings;
  double seconds = 0;
  Shard shard;
  // Digests of what was run, by name, so that results of different runs are never mixed.
  Value identity = Value::Object();
  // A digest of the nodes' programs, if known. Shards may differ in it, with a warning.
  std::string programs;
  // Of an exploration, whose traces are its schedules.
  std::optional<Coverage> coverage;
  // Nothing in a result of a release that did not count.
  std::optional<Counts> checked;
  // Why a run in which nothing failed is no pass.
  std::string no_verdict;
};

// Of a run that has ended. Adds a warning for all that never took effect, and decides whether it is
// a pass. Returns the new warnings. Throws InputError where the system file is to blame.
std::vector<std::string> conclude(Result& result, bool is_strict);
int exit_status_of(const Result& result);

Value to_document(const Result& result);
// Throws InputError.
Result read_result(const std::string& path);
void write_result(const Result& result, const std::string& path);

// The name of the first part in which the identities differ, or "". A null part is not known.
std::string identity_difference(const Result& left, const Result& right);

std::string one_line(const KeptFailure& failure);
// The closing line or lines for a terminal.
std::string summary_of(const Result& result);

std::string to_hex(uint64_t number);

}  // namespace met
