#include "report/coverage.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace met {
namespace {

Value bounds_to_value(const Bounds& bounds) {
  return Value::Object{{"requests", bounds.requests},
                       {"faults", bounds.faults},
                       {"waits", bounds.waits},
                       {"events", bounds.events}};
}

std::string describe_bounds(const Bounds& bounds, const Coverage& coverage) {
  std::vector<std::string> parts{counted(bounds.requests, "request")};
  if (bounds.faults != 0) parts.push_back(counted(bounds.faults, "fault"));
  if (bounds.waits != 0) parts.push_back(counted(bounds.waits, "wait"));
  if (coverage.was_cut_short) parts.push_back(counted(bounds.events, "event"));
  return fmt::format("on {} with up to {}", counted(coverage.nodes, "node"), joined(parts, ", "));
}

}  // namespace

int Bounds::rounds() const { return std::max({1, requests, faults, waits}); }

Bounds Bounds::in_round(int round) const {
  return {std::min(requests, round), std::min(faults, round), std::min(waits, round), events};
}

void Coverage::add(const Coverage& other) {
  full_rounds = std::min(full_rounds, other.full_rounds);
  exhaustive += other.exhaustive;
  sampled += other.sampled;
  was_cut_short |= other.was_cut_short;
  crash_points = std::max(crash_points, other.crash_points);
  crash_points_taken += other.crash_points_taken;
  if (other.found_after_ms) {
    found_after_ms = std::min(*other.found_after_ms, found_after_ms.value_or(INT64_MAX));
  }
}

Value to_value(const Coverage& coverage) {
  const int rounds = coverage.full_rounds;
  Value value = Value::Object{
      {"nodes", coverage.nodes},
      {"bounds", bounds_to_value(coverage.bounds)},
      {"full", rounds != 0 ? bounds_to_value(coverage.bounds.in_round(rounds)) : Value()},
      {"exhaustive", coverage.exhaustive},
      {"sampled", coverage.sampled},
      {"cut_short", coverage.was_cut_short}};
  // Left out otherwise, as shards of release 0.1.0 are told apart by this text.
  if (coverage.has_varied_faults) value.set("varied_faults", true);
  if (coverage.is_simulation) value.set("simulated", true);
  if (coverage.found_after_ms) value.set("found_after_ms", *coverage.found_after_ms);
  if (coverage.crash_points != 0) {
    value.set("crash_points", coverage.crash_points);
    value.set("crash_points_taken", coverage.crash_points_taken);
  }
  return value;
}

Coverage read_coverage(const Field& field) {
  const auto read_bounds = [](const Field& bounds) {
    const auto number = [&](const char* key) {
      return static_cast<int>(bounds[key].integer(0, INT32_MAX));
    };
    return Bounds{number("requests"), number("faults"), number("waits"), number("events")};
  };
  return {.nodes = static_cast<int>(field["nodes"].integer(1, INT32_MAX)),
          .bounds = read_bounds(field["bounds"]),
          .full_rounds = field["full"].value().is_null() ? 0 : read_bounds(field["full"]).rounds(),
          .exhaustive = static_cast<uint64_t>(field["exhaustive"].integer(0, INT64_MAX)),
          .sampled = static_cast<uint64_t>(field["sampled"].integer(0, INT64_MAX)),
          .was_cut_short = field["cut_short"].boolean(),
          .has_varied_faults = field.has("varied_faults") && field["varied_faults"].boolean(),
          .is_simulation = field.has("simulated") && field["simulated"].boolean(),
          .found_after_ms = field.has("found_after_ms")
                                ? std::optional(field["found_after_ms"].integer(0, INT64_MAX))
                                : std::nullopt,
          .crash_points = static_cast<uint64_t>(field.number_or_zero("crash_points", INT32_MAX)),
          .crash_points_taken =
              field.has("crash_points")
                  ? static_cast<uint64_t>(field["crash_points_taken"].integer(0, INT32_MAX))
                  : 0};
}

std::string describe(const Coverage& coverage) {
  if (coverage.crash_points != 0) {
    const bool is_whole = coverage.crash_points_taken == coverage.crash_points;
    return fmt::format("Covered {} the {} of one short run on {}, in {}.\n",
                       is_whole ? "all" : with_commas(coverage.crash_points_taken) + " of",
                       counted(coverage.crash_points, "crash point"),
                       counted(coverage.nodes, "node"), counted(coverage.sampled, "run"));
  }
  if (coverage.is_simulation) {
    const double seconds = static_cast<double>(coverage.found_after_ms.value_or(0)) / 1000;
    return fmt::format(
        "Only sampled: {} on {}.{}\n", counted(coverage.sampled, "simulated run"),
        counted(coverage.nodes, "node"),
        coverage.found_after_ms ? fmt::format(" The first failed after {:.1f} s.", seconds) : "");
  }
  const Bounds full = coverage.bounds.in_round(coverage.full_rounds);
  std::string text = fmt::format(
      "Covered fully: {}{}.\n",
      coverage.full_rounds != 0 ? "every schedule " + describe_bounds(full, coverage) : "nothing",
      coverage.full_rounds != 0 && coverage.has_varied_faults
          ? ", each fault in only one of its forms"
          : "");
  const std::string all = describe_bounds(coverage.bounds, coverage);
  if (coverage.sampled != 0) {
    text +=
        fmt::format("Only sampled: {} {}.\n", counted(coverage.sampled, "random schedule"), all);
  } else if (coverage.full_rounds < coverage.bounds.rounds()) {
    text += fmt::format("Not covered: the other schedules {}.\n", all);
  }
  return text;
}

}  // namespace met
