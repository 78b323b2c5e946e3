// The remove-win framework (RWF), which needs no ordering from the network.
#pragma once

#include <optional>

#include "types.hpp"

namespace crdt {

// One element. `Changes` is what its increments or updates have made of it.
template <typename Changes>
struct RwfElement {
  static constexpr int kNoAdder = -1;

  // With no adder it is a placeholder: a change has overtaken the add.
  struct Entry {
    int adder = kNoAdder;
    int64_t initial = 0;
    Changes changes{};
  };

  explicit RwfElement(int replicas) : removes(replicas) {}

  [[nodiscard]] bool is_present(Bug bug) const {
    return entry && (entry->adder != kNoAdder || bug != Bug::kPlaceholderIsAbsent);
  }

  // Applies all but the change itself. False if the operation is a remove or lost to one.
  bool admit(const Operation& operation) {
    for (size_t i = 0; i < removes.size(); ++i) {
      if (operation.counters[i] <= removes[i]) continue;
      removes[i] = operation.counters[i];
      entry.reset();
    }
    if (operation.kind == Operation::Kind::kRemove || operation.counters != removes) return false;
    if (!entry) entry = Entry{};
    if (operation.kind == Operation::Kind::kAdd && operation.origin > entry->adder) {
      entry->adder = operation.origin;
      entry->initial = operation.value;
    }
    return true;
  }

  Counters removes;  // How many removes of this element from each replica are known.
  std::optional<Entry> entry;
};

// `element` is null if this replica has not heard of it.
template <typename Changes>
void stamp_removes(Operation& operation, const RwfElement<Changes>* element, int replicas) {
  operation.counters = element != nullptr ? element->removes : Counters(replicas);
  if (operation.kind == Operation::Kind::kRemove) ++operation.counters[operation.origin - 1];
}

}  // namespace crdt
