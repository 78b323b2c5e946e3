// Causal delivery, and the remove-win element that is built on it.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "types.hpp"

namespace crdt {

// Names an operation, and tells which others it has seen.
struct Tag {
  explicit Tag(const Operation& operation) : replica(operation.origin), clock(operation.counters) {}

  [[nodiscard]] bool is_seen_by(const Operation& later) const {
    return clock[replica - 1] <= later.counters[replica - 1];
  }
  // Sets are kept in this order, so that the order of arrival leaves no mark on the state.
  [[nodiscard]] std::pair<int, int64_t> rank() const { return {replica, clock[replica - 1]}; }

  void write(Json& json) const {
    json.object([&] {
      json.key("replica").number(replica);
      json.key("clock").numbers(clock);
    });
  }

  int replica;
  Counters clock;
};

// Holds an operation back until all that it has seen have been applied.
class CausalOrder {
 public:
  explicit CausalOrder(int replicas) : clock_(replicas) {}

  void stamp(Operation& operation) const {
    operation.counters = clock_;
    ++operation.counters[operation.origin - 1];
  }

  // Calls `apply` for each operation that is now ready.
  void receive(const Operation& operation, Bug bug, const auto& apply) {
    if (!is_ready(operation)) {
      const auto rank = [](const Operation& waiting) { return Tag(waiting).rank(); };
      waiting_.insert(std::ranges::upper_bound(waiting_, rank(operation), {}, rank), operation);
      return;
    }
    ++clock_[operation.origin - 1];
    apply(operation);
    do {
      const auto ready = std::ranges::find_if(
          waiting_, [this](const Operation& waiting) { return is_ready(waiting); });
      if (ready == waiting_.end()) return;
      ++clock_[ready->origin - 1];
      apply(*ready);
      waiting_.erase(ready);
    } while (bug != Bug::kBufferSearchedOnce);
  }

  void write_fields(Json& json) const {
    json.key("clock").numbers(clock_);
    json.key("waiting").array([&] {
      for (const Operation& operation : waiting_) Tag(operation).write(json);
    });
  }

 private:
  [[nodiscard]] bool is_ready(const Operation& operation) const {
    const size_t origin = operation.origin - 1;
    for (size_t i = 0; i < clock_.size(); ++i) {
      if (i != origin && operation.counters[i] > clock_[i]) return false;
    }
    return operation.counters[origin] == clock_[origin] + 1;
  }

  Counters clock_;
  std::vector<Operation> waiting_;
};

// An `Add` is made from its operation, and has `tag`, `value()`, `change()` and `write_fields()`.
template <typename Add>
class CausalElement {
 public:
  // Of concurrent adds, the one from the highest replica counts.
  [[nodiscard]] std::optional<int64_t> value() const {
    if (adds_.empty() || !removes_.empty()) return std::nullopt;
    return adds_.back().value();
  }

  // Operations must come in causal order.
  void apply(const Operation& operation) {
    const auto is_seen = [&](const Tag& tag) { return tag.is_seen_by(operation); };
    if (operation.kind == Operation::Kind::kChange) {
      for (Add& add : adds_) {
        if (is_seen(add.tag)) add.change(operation);
      }
      return;
    }
    std::erase_if(adds_, [&](const Add& add) { return is_seen(add.tag); });
    if (operation.kind == Operation::Kind::kAdd) {
      std::erase_if(removes_, is_seen);
      adds_.emplace_back(operation);
      std::ranges::sort(adds_, {}, [](const Add& add) { return add.tag.rank(); });
    } else {
      removes_.emplace_back(operation);
      std::ranges::sort(removes_, {}, &Tag::rank);
    }
  }

  void write_fields(Json& json) const {
    json.key("present").boolean(value().has_value());
    json.key("value").number(value().value_or(0));
    json.key("adds").array([&] {
      for (const Add& add : adds_) {
        json.object([&] {
          add.tag.write(json.key("tag"));
          add.write_fields(json);
        });
      }
    });
    json.key("removes").array([&] {
      for (const Tag& remove : removes_) remove.write(json);
    });
  }

 private:
  std::vector<Add> adds_;
  std::vector<Tag> removes_;
};

}  // namespace crdt
