#include "report/page.hpp"

#include <fmt/core.h>

#include "report/markup.hpp"
#include "report/page_data.hpp"
#include "report/page_files.hpp"
#include "report/svg.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// Only a "<" can end the script element or open a comment in it.
std::string as_script_data(const Value& value) {
  std::string text;
  for (const char letter : to_json(value)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

// In one pass, so that nothing put in is taken for a {{place}}.
std::string filled(std::string_view form, const std::map<std::string_view, std::string>& parts) {
  std::string text;
  for (size_t open = 0; (open = form.find("{{")) != std::string_view::npos;) {
    const size_t close = form.find("}}", open);
    text += form.substr(0, open);
    text += parts.at(form.substr(open + 2, close - open - 2));
    form.remove_prefix(close + 2);
  }
  return text.append(form);
}

std::string summary_of(const Report& report) {
  if (report.failure) return report.failure->summary;
  return fmt::format("{} on {}", counted(report.trace.steps.size(), "step"),
                     counted(node_count_of(report), "node"));
}

}  // namespace

std::string html_page(const Report& report) {
  const SvgParts svg = svg_parts(report);
  const bool is_sketch = report.recording.is_sketch;
  const std::string replay = report.replay.empty()
                                 ? "met-intercept run SYSTEM " + shell_quoted(report.name)
                                 : report.replay;
  return filled(kPageTemplate,
                {{"name", as_markup(report.name)},
                 {"outcome", outcome_of(report)},
                 {"tone", report.failure ? "bad" : (is_sketch ? "plain" : "good")},
                 {"summary", as_markup(summary_of(report))},
                 {"replay", as_markup(replay)},
                 {"unless-sketch", is_sketch ? "" : "hidden"},
                 {"lane-names", svg.lane_names},
                 {"diagram", svg.body},
                 {"style", fmt::format("{}\n{}\n{}", kThemeStyle, kDiagramStyle, kPageStyle)},
                 {"data", as_script_data(page_data(report))},
                 {"script", std::string(kPageScript)}});
}

}  // namespace met
