#include "positions.hpp"

#include <algorithm>
#include <array>

namespace crdt {
namespace {

// An empty `left` is the head of the list, and an empty `right` its end.
Position between(const Position& left, const Position& right, const Settings& settings) {
  Position made;
  for (size_t depth = 0;; ++depth) {
    const Digit low = depth < left.size() ? left[depth] : Digit{};
    if (depth >= right.size() || right[depth].number - low.number >= 2) {
      made.push_back({.number = low.number + 1, .replica = settings.replica});
      return made;
    }
    const bool pads_after_element = !left.empty() && depth >= left.size();
    const bool copies_right = pads_after_element && settings.bug == Bug::kPaddingCopiesRight;
    made.push_back(copies_right ? right[depth] : low);
  }
}

}  // namespace

const Positions::Placed* Positions::find(std::string_view id) const {
  const auto found = std::ranges::find(placed_, id, &Placed::id);
  return found == placed_.end() ? nullptr : &*found;
}

Position Positions::make_after(const Placed* previous, const Settings& settings) const {
  static const Position none;
  const size_t next = previous != nullptr ? previous - placed_.data() + 1 : 0;
  return between(previous != nullptr ? previous->position : none,
                 next < placed_.size() ? placed_[next].position : none, settings);
}

void Positions::place_if_new(const std::string& id, const Position& position) {
  if (find(id) != nullptr) return;
  Placed added{.position = position, .id = id};
  const auto place = std::ranges::upper_bound(placed_, added);
  placed_.insert(place, std::move(added));
}

void write_position(Json& json, const Position& position) {
  json.array([&] {
    for (const Digit& digit : position) json.numbers(std::array{digit.number, digit.replica});
  });
}

}  // namespace crdt
