#pragma once

#include <string>
#include <string_view>

namespace met {

// Any bytes as the text, or an attribute's value, of HTML, SVG or XML. What XML cannot hold, such
// as control codes and broken UTF-8, is spelled out as \xNN.
std::string as_markup(std::string_view bytes);

// At most that many characters of UTF-8, the last of them an ellipsis if it was cut.
std::string shortened(std::string_view text, size_t max_characters);

}  // namespace met
