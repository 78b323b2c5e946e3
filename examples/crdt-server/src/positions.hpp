#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "json.hpp"
#include "operation.hpp"
#include "settings.hpp"

namespace crdt {

// The order of a list. An element keeps its first position for ever, also while it is removed.
class Positions {
 public:
  struct Placed {
    Position position;
    std::string id;
    auto operator<=>(const Placed&) const = default;
  };

  [[nodiscard]] const std::vector<Placed>& in_order() const { return placed_; }
  // Null if the element has no position. Valid until the next change.
  [[nodiscard]] const Placed* find(std::string_view id) const;
  // A new position directly after `previous`, which is null for the head of the list.
  [[nodiscard]] Position make_after(const Placed* previous, const Settings& settings) const;

  void place_if_new(const std::string& id, const Position& position);
  void clear() { placed_.clear(); }

 private:
  std::vector<Placed> placed_;
};

void write_position(Json& json, const Position& position);

}  // namespace crdt
