// A value in lines, of which those that differ from another value are marked.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "trace/value.hpp"

namespace met {

struct ListedLine {
  // With its indentation, and not yet safe for a terminal.
  std::string text;
  bool marked = false;
};

// Whether a container gets a line for each item. As one line it would take `columns`.
using OpensContainer = std::function<bool(const Value&, size_t columns, bool holds_difference)>;

std::vector<ListedLine> list_value(const Value& value, const Value& other,
                                   const OpensContainer& opens);

// With its keys in the order of those of `model`, so that the two can be compared by eye.
Value in_order_of(const Value& model, Value value);

}  // namespace met
