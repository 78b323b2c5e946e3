#pragma once

#include <string_view>

namespace met {

// The texts of Met.tla and MetExport.tla.
std::string_view met_module_text();
std::string_view export_module_text();

}  // namespace met
