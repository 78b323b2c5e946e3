#include "report/listing.hpp"

#include <algorithm>

#include "trace/json.hpp"
#include "trace/pointer.hpp"

namespace met {
namespace {

class Lister {
 public:
  Lister(const Value& value, const Value& other, const OpensContainer& opens)
      : opens_(opens), differing_(differences(value, other)) {
    std::ranges::sort(differing_);
    add(value, "", "", false);
  }

  std::vector<ListedLine> take() { return std::move(lines_); }

 private:
  void add_line(const std::string& text, bool marked) {
    marks_ += marked ? 1 : 0;
    lines_.push_back({std::string(2 * at_.size(), ' ') + text, marked});
  }

  void add(const Value& value, const std::string& label, const std::string& comma, bool marked) {
    const auto next = std::ranges::lower_bound(differing_, at_);
    const bool leads_to_difference = next != differing_.end() && next->size() >= at_.size() &&
                                     std::equal(at_.begin(), at_.end(), next->begin());
    const bool holds_difference = leads_to_difference && next->size() > at_.size();
    marked |= leads_to_difference && !holds_difference;
    const Value::Array* array = value.array();
    const Value::Object* object = value.object();
    const size_t count =
        array != nullptr ? array->size() : (object != nullptr ? object->size() : 0);
    const std::string text = to_spaced_json(value);
    if (count == 0 ||
        !opens_(value, (2 * at_.size()) + label.size() + text.size(), holds_difference)) {
      return add_line(label + text + comma, marked || holds_difference);
    }
    const size_t marks_before = marks_;
    add_line(label + text.front(), marked);
    for (size_t i = 0; i < count; ++i) {
      at_.push_back(array != nullptr ? std::to_string(i) : (*object)[i].key);
      add(array != nullptr ? (*array)[i] : (*object)[i].value,
          array != nullptr ? "" : to_json((*object)[i].key) + ": ", i + 1 < count ? "," : "",
          marked);
      at_.pop_back();
    }
    // Nothing inside is marked when the difference is something that only the other side has.
    add_line(text.back() + comma, marked || (holds_difference && marks_ == marks_before));
  }

  const OpensContainer& opens_;
  std::vector<Pointer> differing_;
  Pointer at_;
  std::vector<ListedLine> lines_;
  size_t marks_ = 0;
};

}  // namespace

std::vector<ListedLine> list_value(const Value& value, const Value& other,
                                   const OpensContainer& opens) {
  return Lister(value, other, opens).take();
}

Value in_order_of(const Value& model, Value value) {
  if (value.array() != nullptr && model.array() != nullptr) {
    for (size_t i = 0; i < std::min(value.array()->size(), model.array()->size()); ++i) {
      (*value.array())[i] = in_order_of((*model.array())[i], std::move((*value.array())[i]));
    }
  } else if (value.object() != nullptr && model.object() != nullptr) {
    Value::Object ordered;
    for (const auto& [key, twin] : *model.object()) {
      if (const Value* member = value.find(key))
        ordered.push_back({key, in_order_of(twin, *member)});
    }
    for (Value::Member& member : *value.object()) {
      if (model.find(member.key) == nullptr) ordered.push_back(std::move(member));
    }
    return ordered;
  }
  return value;
}

}  // namespace met
