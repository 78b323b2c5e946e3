// The files of page/, built into the program.
#pragma once

#include <string_view>

namespace met {

extern const std::string_view kPageTemplate;
extern const std::string_view kPageStyle;
extern const std::string_view kPageScript;
extern const std::string_view kDiagramStyle;
extern const std::string_view kThemeStyle;

}  // namespace met
