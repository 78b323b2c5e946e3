// Linux takes the loader for the program, and so does gdb. This shows it the real one, in the list
// of shared objects that a dynamic loader would keep.
#pragma once

#include "loader/image.hpp"

namespace met::loader {

// For the program, and then for its interpreter if it has one.
void show_to_debuggers(const Image& image, int file);

}  // namespace met::loader
