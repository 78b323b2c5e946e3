// What TLC's printed counterexamples and its dot files have in common. Both throw InputError.
#pragma once

#include <string>
#include <string_view>

#include "model/foreign/model_mapping.hpp"
#include "model/tla_text.hpp"

namespace met {

// Sets the step's action and parameters from a label like `Add(a,1)`, which other text may follow.
void read_action_label(std::string_view label, ForeignStep& step, const std::string& origin);

// `line` is where the text starts. With `is_one_line`, its line breaks were escaped in the file.
TlaState read_printed_state(std::string_view text, const std::string& origin, size_t line,
                            bool is_one_line);

}  // namespace met
