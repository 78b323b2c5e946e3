// RW-RPQ: each add collects the increments that have seen it.
#include "causal.hpp"

namespace crdt {
namespace {

struct Add {
  explicit Add(const Operation& operation) : tag(operation), initial(operation.value) {}

  [[nodiscard]] int64_t value() const { return initial + increments; }
  void change(const Operation& increment) { increments += increment.value; }
  void write_fields(Json& json) const {
    json.key("initial").number(initial);
    json.key("increments").number(increments);
  }

  Tag tag;
  int64_t initial;
  int64_t increments = 0;
};

// Elements are independent, so each has a causal order of its own and never waits for another.
struct Element {
  explicit Element(int replicas) : order(replicas) {}

  CausalOrder order;
  CausalElement<Add> state;
};

void write_element(Json& json, std::string_view id, const Element& element) {
  json.object([&] {
    json.key("id").string(id);
    element.state.write_fields(json);
    element.order.write_fields(json);
  });
}

class RwQueue final : public ReplicatedType {
 public:
  explicit RwQueue(const Settings& settings) : settings_(settings), unknown_(settings.replicas) {}

  [[nodiscard]] std::optional<int64_t> value_of(std::string_view id) const override {
    return element(id).state.value();
  }

  [[nodiscard]] std::vector<std::string_view> ids() const override { return ids_of(elements_); }

  void stamp(Operation& operation) const override { element(operation.id).order.stamp(operation); }

  void apply(const Operation& operation) override {
    Element& target = elements_.try_emplace(operation.id, settings_.replicas).first->second;
    target.order.receive(operation, settings_.bug,
                         [&](const Operation& ready) { target.state.apply(ready); });
  }

  void inspect(Json& json) const override {
    json.key("elements").array([&] {
      for (const auto& [id, known] : elements_) write_element(json, id, known);
    });
  }

  void clear() override { elements_.clear(); }

 private:
  [[nodiscard]] const Element& element(std::string_view id) const {
    const Element* known = find_element(elements_, id);
    return known != nullptr ? *known : unknown_;
  }

  Settings settings_;
  Element unknown_;
  ById<Element> elements_;
};

}  // namespace

std::unique_ptr<ReplicatedType> make_rw_queue(const Settings& settings) {
  return std::make_unique<RwQueue>(settings);
}

}  // namespace crdt
