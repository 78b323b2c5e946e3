#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "resp.hpp"

namespace crdt {

// One counter for each replica.
using Counters = std::vector<int64_t>;

struct Digit {
  int64_t number = 0;
  int64_t replica = 0;
  auto operator<=>(const Digit&) const = default;
};

// A place in a list. Positions are ordered like words.
using Position = std::vector<Digit>;

// What an accepted request does at every replica, the accepting one included.
struct Operation {
  enum class Kind { kAdd, kChange, kRemove };

  Kind kind = Kind::kAdd;
  std::string id;
  int64_t value = 0;
  int origin = 0;
  Counters counters;  // The element's remove vector, or in the causal types a vector clock.
  int64_t time = 0;   // Of an update to the RWF list.
  Position position;  // Of an add to a list.
};

bool is_valid_id(std::string_view id);

void append_message(std::string& out, const Operation& operation);
// Nothing unless the words are a message from one of so many replicas.
std::optional<Operation> parse_message(const resp::Words& words, int replicas);

}  // namespace crdt
