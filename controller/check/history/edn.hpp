// Clojure's notation for data, in which Jepsen stores its histories.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "trace/value.hpp"

namespace met {

// Visits each value of the text, and for a list or vector at the top each of its items. Keywords,
// symbols and characters become strings, sets become lists, and tags are left out. Values know
// their lines. Throws InputError, starting "ORIGIN:LINE: ".
void for_each_edn_item(std::string_view text, const std::string& origin,
                       const std::function<void(const Value&)>& visit);

}  // namespace met
