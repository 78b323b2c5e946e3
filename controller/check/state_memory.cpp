#include "check/state_memory.hpp"

#include <fmt/core.h>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {

ConditionResult StateMemory::evaluate(const Condition& condition, int node, int life,
                                      const Value& state) {
  using Test = Condition::Test;
  // The name is cut where it is long, and so may be another condition's too.
  auto& seen = seen_[to_json(to_value({condition}))];
  const auto shown = [](const Value& value) { return printable(to_json(value)); };
  const auto visit = [&](const Pointer& place, const Value* value) -> std::optional<std::string> {
    const auto breach = [&](const std::string& why) {
      return describe_place(place, value) + ", " + why;
    };
    if (value == nullptr) return breach("where it must have a value");
    std::string key = to_string(place) + '\0';
    const Value* shared = follow(state, condition.same_for);
    const std::string shared_place = printable(to_string(condition.same_for));
    if (shared == nullptr) return describe_place(condition.same_for, nullptr);
    if (condition.test == Test::kSameFor) key += to_canonical_json(*shared);
    if (condition.test == Test::kUnique) key += to_canonical_json(*value);
    if (condition.test == Test::kNeverFalls) key += std::to_string(node);
    Seen& first = seen.try_emplace(std::move(key), Seen{*value, node, life}).first->second;

    if (condition.test == Test::kUnique) {
      if (first.node == node) return std::nullopt;
      return breach(fmt::format("as node {} has had, against {}", first.node, condition.name));
    }
    if (condition.test == Test::kNeverFalls) {
      if (!number_in(*value)) return breach("where it must have a number");
      const bool is_bound = first.life == life || condition.across_restarts;
      if (is_bound && *number_in(*value) < number_in(first.value)) {
        return breach(fmt::format("which has fallen from {}", shown(first.value)));
      }
      first = {*value, node, life};
      return std::nullopt;
    }
    if (first.value == *value) return std::nullopt;
    if (condition.test == Test::kSame) {
      return breach(fmt::format("where node {} has {}", first.node, shown(first.value)));
    }
    return breach(fmt::format("where node {} has had {} with the same {} at {}", first.node,
                              shown(first.value), shown(*shared), shared_place));
  };
  return visit_places(condition, state, visit);
}

}  // namespace met
