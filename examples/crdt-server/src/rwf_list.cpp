// RWF-List: an element's value is that of its latest update, or else its initial one.
#include <array>

#include "rwf.hpp"

namespace crdt {
namespace {

struct Update {
  std::array<int64_t, 2> stamp{};  // Time, then replica. The larger stamp wins.
  int64_t value = 0;

  [[nodiscard]] int64_t time() const { return stamp[0]; }
  [[nodiscard]] bool exists() const { return time() > 0; }
};

using Element = RwfElement<Update>;

int64_t value_in(const Element::Entry& entry) {
  return entry.changes.exists() ? entry.changes.value : entry.initial;
}

class RwfList final : public ReplicatedType {
 public:
  explicit RwfList(const Settings& settings) : settings_(settings) {}

  [[nodiscard]] std::optional<int64_t> value_of(std::string_view id) const override {
    const Element* element = find_element(elements_, id);
    if (element == nullptr || !element->is_present(settings_.bug)) return std::nullopt;
    return value_in(*element->entry);
  }

  [[nodiscard]] std::vector<std::string_view> ids() const override { return ids_of(elements_); }
  [[nodiscard]] const Positions* positions() const override { return &positions_; }

  void stamp(Operation& operation) const override {
    const Element* element = find_element(elements_, operation.id);
    stamp_removes(operation, element, settings_.replicas);
    if (element != nullptr && operation.kind == Operation::Kind::kChange) {
      operation.time = element->entry->changes.time() + 1;
    }
  }

  void apply(const Operation& operation) override {
    Element& element = elements_.try_emplace(operation.id, settings_.replicas).first->second;
    const bool is_current = element.admit(operation);
    // Even an add that lost to a remove gives the position: a re-add will need it.
    if (operation.kind == Operation::Kind::kAdd &&
        (is_current || settings_.bug != Bug::kStaleAddSetsNoPosition)) {
      positions_.place_if_new(operation.id, operation.position);
    }
    if (is_current && operation.kind == Operation::Kind::kChange) {
      const Update update{.stamp = {operation.time, operation.origin}, .value = operation.value};
      if (update.stamp > element.entry->changes.stamp) element.entry->changes = update;
    }
  }

  void inspect(Json& json) const override {
    json.key("elements").array([&] {
      for (const auto& [position, id] : positions_.in_order()) write_element(json, id, position);
    });
    json.key("unplaced").array([&] {
      if (elements_.size() == positions_.in_order().size()) return;
      for (const auto& [id, element] : elements_) {
        if (positions_.find(id) == nullptr) write_element(json, id, {});
      }
    });
  }

  void clear() override {
    elements_.clear();
    positions_.clear();
  }

 private:
  void write_element(Json& json, const std::string& id, const Position& position) const {
    const Element& element = elements_.at(id);
    const Element::Entry entry = element.entry.value_or(Element::Entry{});
    json.object([&] {
      json.key("id").string(id);
      json.key("present").boolean(element.is_present(settings_.bug));
      json.key("adder").number(entry.adder);
      json.key("value").number(value_in(entry));
      json.key("stamp").array([&] {
        if (!entry.changes.exists()) return;
        for (const int64_t part : entry.changes.stamp) json.number(part);
      });
      json.key("removes").numbers(element.removes);
      write_position(json.key("position"), position);
    });
  }

  Settings settings_;
  ById<Element> elements_;
  Positions positions_;
};

}  // namespace

std::unique_ptr<ReplicatedType> make_rwf_list(const Settings& settings) {
  return std::make_unique<RwfList>(settings);
}

}  // namespace crdt
