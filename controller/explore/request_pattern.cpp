#include "explore/request_pattern.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "explore/moves.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr size_t kMaxRequestsAtOnce = 100'000;

// A range may hold all 2^64 integers, and a word may have several ranges.
using ValueCount = __uint128_t;

// Nothing if the node has given no state. What is not there yet has the length 0.
std::optional<int> length_for(const RequestPattern& pattern, const ScheduleState& schedule,
                              int node) {
  if (!pattern.length) return 0;
  const Value* state = schedule.state_of(node);
  if (state == nullptr) return std::nullopt;
  const Value* value = follow(*state, *pattern.length);
  if (value == nullptr) return 0;
  if (value->array() != nullptr) return value->array()->size();
  if (value->object() != nullptr) return value->object()->size();
  if (value->integer() != nullptr) return std::clamp<int64_t>(*value->integer(), 0, INT32_MAX);
  if (value->text() == nullptr) return 0;
  const auto starts_character = [](char byte) {
    return (static_cast<uint8_t>(byte) & 0xc0U) != 0x80;
  };
  return std::ranges::count_if(*value->text(), starts_character);
}

std::vector<int> nodes_for(const RequestPattern& pattern, const ScheduleState& schedule) {
  std::vector<int> nodes = pattern.nodes;
  std::erase_if(nodes, [&](int node) {
    return !schedule.has_role(node, pattern.role) || !length_for(pattern, schedule, node);
  });
  return nodes;
}

const RequestPattern& some_pattern(const Scope& scope, const std::function<size_t(size_t)>& below) {
  size_t total = 0;
  for (const RequestPattern& pattern : scope.requests) total += pattern.weight;
  auto pattern = scope.requests.begin();
  for (size_t drawn = below(total); std::cmp_greater_equal(drawn, pattern->weight);)
    drawn -= pattern++->weight;
  return *pattern;
}

// The values that the choices for one word or argument have, at one point of a schedule. They are
// counted and numbered but never listed, as a range may be huge.
class WordValues {
 public:
  WordValues(const RequestPattern& pattern, size_t word, const ScheduleState& schedule, int node)
      : pattern_(pattern),
        choices_(pattern.choices[word]),
        earlier_(schedule.names),
        numbers_{.request = schedule.last_number + 1,
                 .node = node,
                 .length = length_for(pattern, schedule, node).value_or(0)} {}

  [[nodiscard]] ValueCount count() const {
    ValueCount count = 0;
    for (const RequestChoice& choice : choices_) count += count_of(choice);
    return count;
  }

  // `index` is below the count.
  void append(ValueCount index, Request& request) const {
    auto choice = choices_.begin();
    while (index >= count_of(*choice)) index -= count_of(*choice++);
    Value value = value_at(*choice, static_cast<uint64_t>(index));
    const auto* text = std::get_if<RequestText>(&*choice);
    if (!request.action.empty()) {
      request.arguments.push_back(std::move(value));
    } else if (text != nullptr && text->is_http_body &&
               std::ranges::binary_search(pattern_.http_nodes, request.node)) {
      add_http_body(request.words, *value.text());
    } else {
      request.words.push_back(to_plain_text(value));
    }
  }

 private:
  static bool has_earlier(const RequestChoice& choice) {
    if (const auto* range = std::get_if<RequestRange>(&choice)) return range->from.earliers != 0;
    const auto* text = std::get_if<RequestText>(&choice);
    const auto is_earlier = [](const RequestText::Part& part) { return part.sum.earliers != 0; };
    return text != nullptr && std::ranges::any_of(text->parts, is_earlier);
  }

  [[nodiscard]] ValueCount count_of(const RequestChoice& choice) const {
    if (has_earlier(choice)) return earlier_.size();
    const auto* range = std::get_if<RequestRange>(&choice);
    if (range == nullptr) return 1;
    const int64_t from = range->from.fill(numbers_);
    const int64_t to = range->to.fill(numbers_);
    return from > to ? 0 : ValueCount{static_cast<uint64_t>(to) - static_cast<uint64_t>(from)} + 1;
  }

  [[nodiscard]] Value value_at(const RequestChoice& choice, uint64_t index) const {
    RequestNumbers numbers = numbers_;
    if (has_earlier(choice)) numbers.earlier = earlier_[std::exchange(index, 0)];
    if (const auto* text = std::get_if<RequestText>(&choice)) return text->fill(numbers);
    if (const auto* range = std::get_if<RequestRange>(&choice)) {
      return static_cast<int64_t>(static_cast<uint64_t>(range->from.fill(numbers)) + index);
    }
    return std::get<Value>(choice);
  }

  const RequestPattern& pattern_;
  const std::vector<RequestChoice>& choices_;
  const std::vector<int>& earlier_;
  RequestNumbers numbers_;
};

Request start_of(const RequestPattern& pattern, const ScheduleState& schedule, int node) {
  Request request = pattern.base;
  request.number = schedule.last_number + 1;
  request.node = node;
  return request;
}

void add_all(const RequestPattern& pattern, const ScheduleState& schedule, int node,
             std::vector<Move>& moves) {
  std::vector<WordValues> words;
  // It stops just over the limit, and a later word with no value still brings it to 0.
  const auto capped = [](ValueCount count) {
    return static_cast<size_t>(std::min<ValueCount>(count, kMaxRequestsAtOnce + 1));
  };
  size_t total = 1;
  for (size_t word = 0; word < pattern.choices.size(); ++word) {
    total = capped(total * words.emplace_back(pattern, word, schedule, node).count());
  }
  if (moves.size() + total > kMaxRequestsAtOnce) {
    throw TooManyRequests(fmt::format(
        R"(with "{}", clients have over {} requests to choose from, which only --strategy random )"
        "can explore",
        pattern.name, with_commas(kMaxRequestsAtOnce)));
  }
  for (size_t index = 0; index < total; ++index) {
    Request request = start_of(pattern, schedule, node);
    // The index has one digit for each word, and the last word's changes fastest.
    size_t weight = total;
    for (const WordValues& values : words) {
      const size_t count = capped(values.count());
      weight /= count;
      values.append(index / weight % count, request);
    }
    moves.push_back({std::move(request), pattern.gives_name});
  }
}

ValueCount draw_below(ValueCount count, const std::function<size_t(size_t)>& below) {
  // Up to here, a draw that is a 64-bit number modulo the count has no bias worth the name.
  constexpr size_t kDigit = size_t{1} << 32U;
  if (count <= kDigit) return below(static_cast<size_t>(count));
  ValueCount drawn = 0;
  for (int digit = 0; digit < 4; ++digit) drawn = (drawn * kDigit) + below(kDigit);
  return drawn % count;
}

}  // namespace

bool RequestSum::can_overflow() const {
  const int64_t reach =
      (std::abs(requests) + std::abs(earliers) + std::abs(nodes) + std::abs(lengths)) * INT32_MAX;
  return constant > INT64_MAX - reach || constant < INT64_MIN + reach;
}

int64_t RequestSum::fill(const RequestNumbers& numbers) const {
  return constant + (requests * numbers.request) + (earliers * numbers.earlier) +
         (nodes * numbers.node) + (lengths * numbers.length);
}

std::string RequestText::fill(const RequestNumbers& numbers) const {
  std::string text;
  for (const Part& part : parts) text.append(part.before) += std::to_string(part.sum.fill(numbers));
  return text + end;
}

std::vector<Move> all_requests(const Scope& scope, const ScheduleState& schedule) {
  std::vector<Move> moves;
  for (const RequestPattern& pattern : scope.requests) {
    for (const int node : nodes_for(pattern, schedule)) add_all(pattern, schedule, node, moves);
  }
  return moves;
}

std::optional<Move> some_request(const Scope& scope, const ScheduleState& schedule,
                                 const std::function<size_t(size_t)>& below) {
  const RequestPattern& pattern = some_pattern(scope, below);
  std::vector<int> nodes = nodes_for(pattern, schedule);
  // Where nodes have roles in time, as a leader has, one that has just refused would do so again.
  if (!scope.waits.empty() || scope.simulation) {
    std::vector<int> willing = nodes;
    std::erase_if(willing, [&](int node) {
      return schedule.refusals.contains({pattern.base.pattern, node});
    });
    if (!willing.empty()) nodes = std::move(willing);
  }
  if (nodes.empty()) return std::nullopt;
  Request request = start_of(pattern, schedule, nodes[below(nodes.size())]);
  for (size_t word = 0; word < pattern.choices.size(); ++word) {
    const WordValues values(pattern, word, schedule, request.node);
    const ValueCount count = values.count();
    if (count == 0) return std::nullopt;
    values.append(draw_below(count, below), request);
  }
  return Move{std::move(request), pattern.gives_name};
}

}  // namespace met
