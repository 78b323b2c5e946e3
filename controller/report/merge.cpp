#include "report/merge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

struct Part {
  std::string path;
  Result result;
};

void require_fitting(const Part& part, const Part& other) {
  const Result& result = part.result;
  const std::string difference = identity_difference(result, other.result);
  if (!difference.empty()) {
    throw InputError(fmt::format("{} and {} are from different runs: they differ in their {}",
                                 other.path, part.path, printable(difference)));
  }
  if (result.shard.count != other.result.shard.count) {
    throw InputError(fmt::format("{} is one of {}, but {} is one of {}", other.path,
                                 counted(other.result.shard.count, "shard"), part.path,
                                 result.shard.count));
  }
  if (result.shard.index == other.result.shard.index) {
    throw InputError(
        fmt::format("shard {} is repeated: {} and {}", result.shard.index, other.path, part.path));
  }
}

std::map<int, Part> read_parts(const std::vector<std::string>& paths) {
  if (paths.empty()) throw InputError("name the shards' --json files");
  std::map<int, Part> parts;
  for (const std::string& path : paths) {
    Part part{path, read_result(path)};
    const Result& result = part.result;
    if (result.ending == Ending::kError || result.ending == Ending::kInterrupt) {
      throw InputError(
          fmt::format("{}: shard {} did not finish: {}", path, result.shard.index,
                      result.error.empty() ? "it was interrupted" : printable(result.error)));
    }
    for (const auto& other : parts) require_fitting(part, other.second);
    parts.emplace(result.shard.index, std::move(part));
  }
  const int count = parts.begin()->second.result.shard.count;
  std::vector<std::string> missing;
  for (int index = 1; index <= count && missing.size() < 20; ++index) {
    if (!parts.contains(index)) missing.push_back(std::to_string(index));
  }
  if (!missing.empty()) {
    throw InputError(fmt::format("of {}, these are missing: {}", counted(count, "shard"),
                                 joined(missing, ", ")));
  }
  return parts;
}

}  // namespace

Result merge_results(const std::vector<std::string>& paths) {
  const std::map<int, Part> parts = read_parts(paths);
  const Result& first = parts.begin()->second.result;
  Result whole{.command = first.command, .identity = first.identity, .programs = first.programs};
  std::set<std::string> warnings;
  Counts checked;
  for (const auto& [index, part] : parts) {
    const Result& result = part.result;
    whole.traces += result.traces;
    whole.failed += result.failed;
    whole.steps_executed += result.steps_executed;
    whole.audited += result.audited;
    checked.add(result.checked.value_or(Counts{.is_whole = false}));
    if (result.checked) whole.checked.emplace();
    whole.failing_digest += result.failing_digest;
    whole.ending = std::max(whole.ending, result.ending);
    whole.seconds = std::max(whole.seconds, result.seconds);
    whole.failures.insert(whole.failures.end(), result.failures.begin(), result.failures.end());
    if (whole.coverage && result.coverage) {
      whole.coverage->add(*result.coverage);
    } else {
      whole.coverage = result.coverage;
    }
    if (result.programs != first.programs) {
      warnings.insert(
          fmt::format("shards 1 and {} tested different builds of the nodes' programs", index));
    }
    warnings.insert(result.warnings.begin(), result.warnings.end());
  }
  if (whole.checked) whole.checked = checked;
  if (whole.traces == 0) throw InputError("the shards covered no traces");
  whole.warnings.assign(warnings.begin(), warnings.end());
  std::ranges::stable_sort(whole.failures, {}, [&](const KeptFailure& failure) {
    // Of a group of explored failures, the shortest stays.
    return std::tuple(failure.input, whole.coverage ? failure.step : 0, failure.trace);
  });
  std::set<std::string> keys;
  std::erase_if(whole.failures,
                [&](const KeptFailure& each) { return !keys.insert(each.key).second; });
  return whole;
}

}  // namespace met
