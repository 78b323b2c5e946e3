// The VALUE of -c NAME=VALUE.
#pragma once

#include <string>
#include <string_view>

#include "model/tlc/outline.hpp"

namespace met {

// Such as Nat, which no module of the user's defines.
bool is_standard_set(std::string_view name);

// Whether it stays within brackets that are put around it: it closes what it opens, and no more.
bool is_self_contained(const std::string& value);

// Whether a configuration means by it what a module would: numbers, plain strings and sets of
// them. Only there can it hold model values.
bool is_config_value(const std::string& value, const Outline& outline);

}  // namespace met
