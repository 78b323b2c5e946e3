#include "trace/detail_steps.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"
#include "trace/trace.hpp"

namespace met {
namespace {

constexpr size_t kDescribedChanges = 6;
const std::vector<std::string> kSeededKeeping{"prefix", "some"};

std::vector<int> read_sorted_numbers(const Field& list, int most) {
  std::vector<int> numbers;
  for (const Field& item : list.one_or_many()) {
    numbers.push_back(static_cast<int>(item.integer(1, most)));
  }
  if (numbers.empty()) list.fail(fmt::format(R"("{}" is empty. Remove it)", list.name()));
  std::ranges::sort(numbers);
  numbers.erase(std::ranges::unique(numbers).begin(), numbers.end());
  return numbers;
}

KeptChanges read_kept(const Field& item) {
  const bool is_detailed = item.value().object() != nullptr;
  if (is_detailed) item.allow_keys({"node", "change", "to", "sectors"});
  const auto first = static_cast<int>((is_detailed ? item["change"] : item).integer(1, INT32_MAX));
  KeptChanges kept{item.number_or_zero("node", kMaxNodes), first, first};
  if (item.has("to") && item.has("sectors")) {
    item.fail(R"("sectors" are of one change, so they cannot stand beside "to")");
  }
  if (item.has("to")) kept.last = static_cast<int>(item["to"].integer(first, INT32_MAX));
  if (item.has("sectors")) kept.sectors = read_sorted_numbers(item["sectors"], INT32_MAX);
  return kept;
}

Value kept_to_value(const KeptChanges& kept) {
  if (kept.node == 0 && kept.first == kept.last && kept.sectors.empty()) return kept.first;
  Value value = Value::Object();
  if (kept.node != 0) value.set("node", kept.node);
  value.set("change", kept.first);
  if (kept.last != kept.first) value.set("to", kept.last);
  if (!kept.sectors.empty()) {
    value.set("sectors", Value::Array(kept.sectors.begin(), kept.sectors.end()));
  }
  return value;
}

std::string describe_kept(const KeptChanges& kept) {
  std::string text = kept.first == kept.last
                         ? fmt::format("change {}", kept.first)
                         : fmt::format("changes {} to {}", kept.first, kept.last);
  if (!kept.sectors.empty()) {
    text = fmt::format("sector{} {} of {}", kept.sectors.size() == 1 ? "" : "s",
                       describe_numbers(kept.sectors), text);
  }
  return kept.node == 0 ? text : fmt::format("{} of node {}", text, kept.node);
}

std::vector<std::string> names_of_calls(uint8_t calls) {
  if (calls == kAnyCall) return {"any"};
  std::vector<std::string> names;
  for (size_t bit = 0; bit < kCallKinds.size(); ++bit) {
    if (((calls >> bit) & 1U) != 0) names.emplace_back(kCallKinds.at(bit));
  }
  return names;
}

std::string ordinal(int number) {
  const int last = number / 10 % 10 == 1 ? 0 : number % 10;
  const std::array endings{"th", "st", "nd", "rd"};
  return std::to_string(number) + endings.at(last < 4 ? last : 0);
}

}  // namespace

std::optional<CrashPoint> read_crash_point(const Field& step) {
  if (step.has("before") && step.has("after")) step.fail(R"(give "before" or "after", not both)");
  if (!step.has("before") && !step.has("after")) {
    if (step.has("nth")) step.fail(R"("nth" counts the calls that "before" or "after" names)");
    return std::nullopt;
  }
  CrashPoint point{.calls = 0, .is_after = step.has("after")};
  std::vector<std::string> names(kCallKinds.begin(), kCallKinds.end());
  names.emplace_back("any");
  const Field calls = step[point.is_after ? "after" : "before"];
  for (const Field& call : calls.one_or_many()) {
    const size_t index = call.one_of(names);
    point.calls |= index == kCallKinds.size() ? kAnyCall : 1U << index;
  }
  if (point.calls == 0) calls.fail(fmt::format(R"("{}" names no call)", calls.name()));
  if (step.has("nth")) point.nth = static_cast<int>(step["nth"].integer(1, INT32_MAX));
  return point;
}

Keeping read_keeping(const Field& step) {
  Keeping keeping{.is_strict = step.has("strict") && step["strict"].boolean()};
  if (step.has("keep") && step["keep"].value().text() != nullptr) {
    keeping.kind = Keeping::Kind(step["keep"].one_of(kSeededKeeping) + 1);
    keeping.seed = step["seed"].integer(0, INT64_MAX);
    return keeping;
  }
  if (step.has("seed")) step.fail(R"("seed" needs a "keep" of "prefix" or "some")");
  if (!step.has("keep")) return keeping;
  for (const Field& item : step["keep"].one_or_many()) keeping.listed.push_back(read_kept(item));
  return keeping;
}

ThreadOrder read_thread_order(const Field& step) {
  ThreadOrder order{.seed = static_cast<uint64_t>(step["seed"].integer(0, INT64_MAX)),
                    .has_priorities = !step.has("priorities") || step["priorities"].boolean()};
  if (step.has("hold")) order.longest_hold_ns = step["hold"].duration_ns();
  if (step.has("sites")) order.sites = read_sorted_numbers(step["sites"], kMaxSite);
  if (order.longest_hold_ns == 0 && !order.sites.empty()) {
    step.fail(R"("sites" are where threads are held, and "hold" is no time)");
  }
  if (order.longest_hold_ns == 0 && !order.has_priorities) {
    step.fail(R"(with no "priorities" and no time to "hold", threads keep their usual order)");
  }
  return order;
}

void add_to_step(const CrashPoint& point, Value& step) {
  const std::vector<std::string> names = names_of_calls(point.calls);
  step.set(point.is_after ? "after" : "before",
           names.size() == 1 ? Value(names[0]) : Value(Value::Array(names.begin(), names.end())));
  if (point.nth != 1) step.set("nth", point.nth);
}

void add_to_step(const Keeping& keeping, Value& step) {
  if (keeping.kind != Keeping::Kind::kListed) {
    step.set("keep", kSeededKeeping[static_cast<size_t>(keeping.kind) - 1]);
    step.set("seed", keeping.seed);
  } else if (!keeping.listed.empty()) {
    Value::Array items;
    for (const KeptChanges& kept : keeping.listed) items.push_back(kept_to_value(kept));
    step.set("keep", std::move(items));
  }
  if (keeping.is_strict) step.set("strict", true);
}

void add_to_step(const ThreadOrder& order, Value& step) {
  step.set("seed", order.seed);
  if (!order.has_priorities) step.set("priorities", false);
  if (order.longest_hold_ns != ThreadOrder::kDefaultHoldNs) {
    step.set("hold", format_duration(order.longest_hold_ns));
  }
  if (!order.sites.empty()) step.set("sites", Value::Array(order.sites.begin(), order.sites.end()));
}

std::string describe(const CrashPoint& point) {
  const std::string calls = point.calls == kAnyCall ? "call that writes, syncs or sends"
                                                    : joined(names_of_calls(point.calls), " or ");
  return fmt::format(" {} its {} {}", point.is_after ? "after" : "before",
                     point.nth == 1 ? "next" : ordinal(point.nth), calls);
}

std::string describe(const Keeping& keeping) {
  std::string text = keeping.is_strict ? ", under POSIX's rules" : "";
  if (keeping.kind != Keeping::Kind::kListed) {
    return fmt::format("{}, keeping {} by seed {}", text,
                       keeping.kind == Keeping::Kind::kPrefix ? "a prefix" : "some changes",
                       keeping.seed);
  }
  const size_t shown = std::min(keeping.listed.size(), kDescribedChanges);
  for (size_t i = 0; i < shown; ++i) {
    text += (i == 0 ? ", keeping " : " and ") + describe_kept(keeping.listed[i]);
  }
  return shown < keeping.listed.size() ? text + " and more" : text;
}

std::string describe(const ThreadOrder& order) {
  std::vector<std::string> means;
  if (order.has_priorities) means.emplace_back("priorities");
  if (order.longest_hold_ns != 0) {
    means.push_back("holds of up to " + format_duration(order.longest_hold_ns));
  }
  if (order.sites.size() > kDescribedChanges) {
    means.back() += " at " + counted(order.sites.size(), "site");
  } else if (!order.sites.empty()) {
    means.back() +=
        (order.sites.size() == 1 ? " at site " : " at sites ") + describe_numbers(order.sites);
  }
  return fmt::format(" by seed {}, with {}", order.seed, joined(means, " and "));
}

std::string describe_numbers(const std::vector<int>& numbers) {
  std::vector<std::string> parts;
  for (size_t first = 0; first < numbers.size();) {
    size_t last = first;
    while (last + 1 < numbers.size() && numbers[last + 1] - 1 == numbers[last]) ++last;
    if (last == first + 1) last = first;
    parts.push_back(last == first ? std::to_string(numbers[first])
                                  : fmt::format("{} to {}", numbers[first], numbers[last]));
    first = last + 1;
  }
  return joined(parts, ", ");
}

}  // namespace met
