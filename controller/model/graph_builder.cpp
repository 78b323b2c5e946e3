#include "model/graph_builder.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <tuple>

#include "model/value_order.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

constexpr uint32_t kUnnumbered = UINT32_MAX;

// Requests come first, and each kind goes by the fields that a trace file shows first.
Value sort_key(const Event& event) {
  Value::Array key{static_cast<int>(event.index())};
  const Value written = event_to_value(event);
  for (const Value::Member& member : *written.object()) {
    key.insert(key.end(), {member.key, member.value});
  }
  return key;
}

void require_room(size_t count) {
  if (count < kMaxGraphCount) return;
  throw InputError("a graph holds at most " + with_commas(kMaxGraphCount) +
                   " states or transitions");
}

}  // namespace

uint32_t GraphBuilder::state(Digest identity) {
  const auto [entry, added] = state_numbers_.try_emplace(identity, identities_.size());
  if (added) {
    require_room(identities_.size());
    identities_.push_back(identity);
    expectations_.push_back(nullptr);
  }
  return entry->second;
}

uint32_t GraphBuilder::event(Event event) {
  const auto [entry, added] =
      event_numbers_.try_emplace(to_canonical_json(event_to_value(event)), events_.size());
  if (added) events_.push_back(storage_->add(std::move(event)));
  return entry->second;
}

const Value* GraphBuilder::value(Value value) {
  const Value*& stored = values_[digest_bytes(to_canonical_json(value))];
  if (stored == nullptr) stored = storage_->add_state(std::move(value));
  return stored;
}

const Expectation* GraphBuilder::intern(const Expectation& expected) {
  const Digest states = digest_bytes({reinterpret_cast<const char*>(expected.states.data()),
                                      std::span(expected.states).size_bytes()});
  const Digest flags{.low = expected.quiet ? 1U : 0U, .high = expected.converged ? 1U : 0U};
  const Expectation*& stored = interned_expectations_[chained(states, flags)];
  if (stored == nullptr) stored = storage_->add(expected);
  return stored;
}

void GraphBuilder::expect(uint32_t state, const Expectation& expected) {
  expectations_[state] = intern(expected);
}

void GraphBuilder::add_transition(uint32_t source, uint32_t event, uint32_t target) {
  if (source == target && std::holds_alternative<Check>(*events_[event])) return;
  require_room(edges_.size());
  edges_.push_back({.source = source, .event = event, .target = target});
}

size_t GraphBuilder::count_without_expectation() const {
  return std::ranges::count(expectations_, nullptr);
}

const Expectation* GraphBuilder::expectation_of(Digest identity) const {
  const auto entry = state_numbers_.find(identity);
  return entry == state_numbers_.end() ? nullptr : expectations_[entry->second];
}

uint32_t GraphBuilder::start_state() {
  assert(has_initial());
  if (std::ranges::count(initial_, initial_.front()) == std::ssize(initial_)) {
    return initial_.front();
  }
  const uint32_t start = state(digest_bytes("above the initial states"));
  expect(start, {});
  const uint32_t check = event(Check{});
  for (const uint32_t initial : initial_) add_transition(start, check, initial);
  return start;
}

void GraphBuilder::sort_events_and_edges() {
  std::vector<Value> keys;
  keys.reserve(events_.size());
  for (const Event* event : events_) keys.push_back(sort_key(*event));
  std::vector<uint32_t> order(events_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](uint32_t left, uint32_t right) {
    return std::is_lt(compare_values(keys[left], keys[right]));
  });
  std::vector<uint32_t> ranks(order.size());
  for (uint32_t rank = 0; rank < order.size(); ++rank) ranks[order[rank]] = rank;

  std::ranges::sort(edges_, [&](const Edge& left, const Edge& right) {
    if (left.source != right.source) return left.source < right.source;
    if (left.event != right.event) return ranks[left.event] < ranks[right.event];
    const Digest& one = identities_[left.target];
    const Digest& other = identities_[right.target];
    return std::tie(one.high, one.low) < std::tie(other.high, other.low);
  });
  const auto repeats = std::ranges::unique(edges_, {}, [](const Edge& edge) {
    return std::tuple(edge.source, edge.event, edge.target);
  });
  edges_.erase(repeats.begin(), repeats.end());
}

Graph GraphBuilder::finish(int nodes, bool quiet_at_ends) {
  const uint32_t start = start_state();
  state_numbers_ = {};
  sort_events_and_edges();
  std::vector<uint32_t> first_edge(state_count() + 1);
  for (const Edge& edge : edges_) ++first_edge[edge.source + 1];
  std::partial_sum(first_edge.begin(), first_edge.end(), first_edge.begin());

  Graph graph{.nodes = nodes, .storage = storage_, .first_transition = {0}};
  graph.transitions.reserve(edges_.size());
  std::vector<uint32_t> state_numbers(state_count(), kUnnumbered);
  std::vector<uint32_t> event_numbers(events_.size(), kUnnumbered);
  std::vector<uint32_t> queue{start};
  state_numbers[start] = 0;
  for (size_t next = 0; next < queue.size(); ++next) {
    const uint32_t source = queue[next];
    for (uint32_t i = first_edge[source]; i < first_edge[source + 1]; ++i) {
      const Edge& edge = edges_[i];
      if (state_numbers[edge.target] == kUnnumbered) {
        state_numbers[edge.target] = queue.size();
        queue.push_back(edge.target);
      }
      if (event_numbers[edge.event] == kUnnumbered) {
        event_numbers[edge.event] = graph.events.size();
        graph.events.push_back(events_[edge.event]);
      }
      graph.transitions.push_back({event_numbers[edge.event], state_numbers[edge.target]});
    }
    graph.first_transition.push_back(graph.transitions.size());
    assert(expectations_[source] != nullptr);
    graph.states.push_back(expectations_[source]);
    if (quiet_at_ends && first_edge[source] == first_edge[source + 1]) {
      Expectation at_end = *expectations_[source];
      at_end.quiet = true;
      graph.states.back() = intern(at_end);
    }
  }
  return graph;
}

}  // namespace met
