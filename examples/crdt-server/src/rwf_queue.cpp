// RWF-RPQ: an element's priority is its initial value plus all increments since the last remove.
#include "rwf.hpp"

namespace crdt {
namespace {

class RwfQueue final : public ReplicatedType {
 public:
  explicit RwfQueue(const Settings& settings) : settings_(settings) {}

  [[nodiscard]] std::optional<int64_t> value_of(std::string_view id) const override {
    const Element* element = find_element(elements_, id);
    if (element == nullptr || !element->is_present(settings_.bug)) return std::nullopt;
    return element->entry->initial + element->entry->changes;
  }

  [[nodiscard]] std::vector<std::string_view> ids() const override { return ids_of(elements_); }

  void stamp(Operation& operation) const override {
    stamp_removes(operation, find_element(elements_, operation.id), settings_.replicas);
  }

  void apply(const Operation& operation) override {
    Element& element = elements_.try_emplace(operation.id, settings_.replicas).first->second;
    if (element.admit(operation) && operation.kind == Operation::Kind::kChange) {
      element.entry->changes += operation.value;
    }
  }

  void inspect(Json& json) const override {
    json.key("elements").array([&] {
      for (const auto& [id, element] : elements_) write_element(json, id, element);
    });
  }

  void clear() override { elements_.clear(); }

 private:
  using Element = RwfElement<int64_t>;

  void write_element(Json& json, std::string_view id, const Element& element) const {
    const Element::Entry entry = element.entry.value_or(Element::Entry{});
    json.object([&] {
      json.key("id").string(id);
      json.key("present").boolean(element.is_present(settings_.bug));
      json.key("adder").number(entry.adder);
      json.key("initial").number(entry.initial);
      json.key("increments").number(entry.changes);
      json.key("removes").numbers(element.removes);
    });
  }

  Settings settings_;
  ById<Element> elements_;
};

}  // namespace

std::unique_ptr<ReplicatedType> make_rwf_queue(const Settings& settings) {
  return std::make_unique<RwfQueue>(settings);
}

}  // namespace crdt
