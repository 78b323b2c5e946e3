// Places inside values: JSON pointers (RFC 6901).
#pragma once

#include <string>
#include <vector>

#include "trace/fields.hpp"

namespace met {

// The keys and indexes that lead to the place.
using Pointer = std::vector<std::string>;

Pointer read_pointer(const Field& field);
std::string to_string(const Pointer& pointer);

// Null if nothing is there.
const Value* follow(const Value& value, const Pointer& pointer);

// Removes all that a pattern matches: `*` is any key or index, `**` any number of them. An item of
// a list becomes null, so that the others keep their places. True if anything matched.
bool drop(Value& value, const Pointer& pattern);

// The innermost places at which two values differ.
std::vector<Pointer> differences(const Value& left, const Value& right);

}  // namespace met
