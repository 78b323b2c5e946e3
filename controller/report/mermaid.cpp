#include "report/mermaid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <deque>

#include "report/diagram.hpp"
#include "report/markup.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using Kind = Moment::Kind;

// Mermaid refuses a text of over 50,000 characters.
constexpr size_t kMaxRowBytes = 40'000;
constexpr size_t kMaxMermaidText = 60;

// Much punctuation means something to Mermaid or to the Markdown round it, so only a little stays.
std::string as_mermaid(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::string_view letter = text.substr(0, std::max<size_t>(1, utf8_length(text)));
    text.remove_prefix(letter.size());
    const auto byte = static_cast<unsigned char>(letter[0]);
    // With these two, Mermaid marks an entity while it parses.
    if (letter == "\uFB02" || letter == "\u00B6") {
      safe += letter == "\uFB02" ? "#64258;" : "#182;";
    } else if (byte >= 0x80 || std::isalnum(byte) != 0 || letter.find_first_of(" .,()/=+-") == 0) {
      safe += letter;
    } else {
      safe += fmt::format("#{};", byte);
    }
  }
  return safe;
}

std::string note(const Diagram& diagram, int node, const std::string& text) {
  const std::string over = node != 0 || diagram.nodes == 1 ? fmt::format("n{}", std::max(node, 1))
                                                           : fmt::format("n1,n{}", diagram.nodes);
  return fmt::format("  Note over {}: {}\n", over, as_mermaid(text));
}

std::string tinted(std::string_view rgb, const std::string& lines) {
  return fmt::format("  rect rgba({}, 0.25)\n  {}  end\n", rgb, lines);
}

std::string lines_of(const Diagram& diagram, const Diagram::Row& row) {
  if (row.moment == nullptr) {
    return tinted("255, 60, 60", note(diagram, 0, shortened(row.text, 2 * kMaxMermaidText)));
  }
  const std::string text = (row.opens_step ? fmt::format("{}. ", row.step + 1) : "") +
                           shortened(row.text, kMaxMermaidText) + diagram.origin_of(row);
  if (const Diagram::Arrow* arrow = diagram.arrow_ending_at(row)) {
    return fmt::format("  n{}{}n{}: {}\n", arrow->message->from,
                       row.is(Kind::kLoss) ? "--x" : "->>", arrow->message->to, as_mermaid(text));
  }
  const std::string line = note(diagram, row.node, text);
  return row.is(Kind::kFault) ? tinted("255, 170, 0", line) : line;
}

}  // namespace

std::string mermaid_diagram(const Report& report) {
  const Diagram diagram(report);
  // From the end, where the failure is.
  std::deque<std::string> shown;
  for (size_t bytes = 0; shown.size() < diagram.rows.size() && bytes < kMaxRowBytes;) {
    shown.push_front(lines_of(diagram, diagram.rows[diagram.rows.size() - 1 - shown.size()]));
    bytes += shown.front().size();
  }
  std::string text = "sequenceDiagram\n";
  for (int node = 1; node <= diagram.nodes; ++node) {
    text += fmt::format("  participant n{0} as node {0}\n", node);
  }
  if (const size_t left_out = diagram.rows.size() - shown.size(); left_out != 0) {
    text += note(diagram, 0, fmt::format("({} left out)", counted(left_out, "earlier row")));
  }
  for (const std::string& lines : shown) text += lines;
  const auto pending = std::ranges::count(report.recording.messages,
                                          RecordedMessage::Fate::kPending, &RecordedMessage::fate);
  if (pending != 0) text += note(diagram, 0, counted(pending, "message") + " still pending");
  return text;
}

}  // namespace met
