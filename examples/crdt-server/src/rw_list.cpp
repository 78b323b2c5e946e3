// RW-List: each add keeps the latest of the updates that have seen it.
#include <ranges>

#include "causal.hpp"

namespace crdt {
namespace {

// Compares clocks from the highest replica's counter down: a total order that extends causality.
// "Causal order, or else the higher replica" would not do, as it has cycles.
bool is_later(const Counters& first, const Counters& second) {
  return std::ranges::lexicographical_compare(std::views::reverse(second),
                                              std::views::reverse(first));
}

struct Add {
  explicit Add(const Operation& operation)
      : tag(operation), stamp(operation), latest(operation.value) {}

  [[nodiscard]] int64_t value() const { return latest; }
  void change(const Operation& update) {
    if (!is_later(update.counters, stamp.clock)) return;
    stamp = Tag(update);
    latest = update.value;
  }
  void write_fields(Json& json) const {
    json.key("value").number(latest);
    stamp.write(json.key("stamp"));
  }

  Tag tag;
  Tag stamp;  // Of the operation that gave the value.
  int64_t latest;
};

class RwList final : public ReplicatedType {
 public:
  explicit RwList(const Settings& settings) : settings_(settings), order_(settings.replicas) {}

  [[nodiscard]] std::optional<int64_t> value_of(std::string_view id) const override {
    const auto* element = find_element(elements_, id);
    return element != nullptr ? element->value() : std::nullopt;
  }

  [[nodiscard]] std::vector<std::string_view> ids() const override { return ids_of(elements_); }
  [[nodiscard]] const Positions* positions() const override { return &positions_; }

  void stamp(Operation& operation) const override { order_.stamp(operation); }

  void apply(const Operation& operation) override {
    order_.receive(operation, settings_.bug, [this](const Operation& ready) {
      if (ready.kind == Operation::Kind::kAdd) positions_.place_if_new(ready.id, ready.position);
      elements_[ready.id].apply(ready);
    });
  }

  void inspect(Json& json) const override {
    json.key("elements").array([&] {
      for (const Positions::Placed& placed : positions_.in_order()) {
        json.object([&] {
          json.key("id").string(placed.id);
          elements_.at(placed.id).write_fields(json);
          write_position(json.key("position"), placed.position);
        });
      }
    });
    order_.write_fields(json);
  }

  void clear() override {
    order_ = CausalOrder(settings_.replicas);
    elements_.clear();
    positions_.clear();
  }

 private:
  Settings settings_;
  CausalOrder order_;
  ById<CausalElement<Add>> elements_;
  Positions positions_;
};

}  // namespace

std::unique_ptr<ReplicatedType> make_rw_list(const Settings& settings) {
  return std::make_unique<RwList>(settings);
}

}  // namespace crdt
