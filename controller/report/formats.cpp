#include "report/formats.hpp"

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "report/mermaid.hpp"
#include "report/page.hpp"
#include "report/svg.hpp"
#include "report/text_diagram.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {

std::string format_for(const std::string& path) {
  std::string extension = std::filesystem::path(path).extension();
  std::ranges::transform(extension, extension.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  if (extension == ".html" || extension == ".htm") return "html";
  if (extension == ".svg") return "svg";
  if (extension == ".mmd" || extension == ".mermaid") return "mermaid";
  if (extension == ".txt") return "text";
  throw InputError(
      printable(path) +
      ": the name tells no format. End it in .html, .svg, .mmd or .txt, or give --format");
}

std::string draw(const Report& report, const std::string& format, bool colour) {
  if (format == "html") return html_page(report);
  if (format == "svg") return svg_diagram(report);
  return format == "mermaid" ? mermaid_diagram(report) : text_diagram(report, colour);
}

void write_report(const Report& report, const std::string& path) {
  write_file(path, draw(report, format_for(path)));
}

}  // namespace met
