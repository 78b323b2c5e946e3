#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "model/graph.hpp"
#include "support/flat_map.hpp"
#include "support/hash.hpp"

namespace met {

struct DigestHasher {
  size_t operator()(const Digest& digest) const { return digest.low; }
};

template <typename Mapped>
using DigestMap = tsl::robin_map<Digest, Mapped, DigestHasher>;

// Makes one canonical graph of states and transitions that come in any order, so that a model has
// the same graph, and its traces the same numbers, however many workers TLC had.
//
// It keeps a state's digest and not its variables, and assumes that equal digests mean equal
// states. Its numbers for states and events are its own, not those of the graph.
class GraphBuilder {
 public:
  // The same identity gives the same state. Where one event leads to several states, their
  // identities decide the order, so they should be the same in every run.
  uint32_t state(Digest identity);
  uint32_t event(Event event);
  const Value* value(Value value);

  // The values are from value(). Every state needs this, once or more.
  void expect(uint32_t state, const Expectation& expected);
  void add_initial(uint32_t state) { initial_.push_back(state); }
  // A repeat is dropped, and so is a Check that leads back to its own state.
  void add_transition(uint32_t source, uint32_t event, uint32_t target);

  [[nodiscard]] size_t state_count() const { return identities_.size(); }
  [[nodiscard]] size_t transition_count() const { return edges_.size(); }
  [[nodiscard]] bool has_initial() const { return !initial_.empty(); }
  [[nodiscard]] size_t count_without_expectation() const;
  // Null where there is none.
  [[nodiscard]] const Expectation* expectation_of(Digest identity) const;
  [[nodiscard]] const std::shared_ptr<TraceStorage>& storage() const { return storage_; }

  // Requires an initial state. Spends the builder. With `quiet_at_ends`, no message may be pending
  // in a state that has no transition.
  Graph finish(int nodes, bool quiet_at_ends);

 private:
  struct Edge {
    uint32_t source;
    uint32_t event;
    uint32_t target;
  };

  const Expectation* intern(const Expectation& expected);
  uint32_t start_state();
  void sort_events_and_edges();

  std::shared_ptr<TraceStorage> storage_ = std::make_shared<TraceStorage>();
  DigestMap<uint32_t> state_numbers_;
  FlatMap<std::string, uint32_t> event_numbers_;
  DigestMap<const Value*> values_;
  DigestMap<const Expectation*> interned_expectations_;
  // By state.
  std::vector<Digest> identities_;
  std::vector<const Expectation*> expectations_;
  std::vector<const Event*> events_;
  std::vector<uint32_t> initial_;
  std::vector<Edge> edges_;
};

}  // namespace met
