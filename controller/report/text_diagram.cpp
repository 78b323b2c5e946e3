#include "report/text_diagram.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/diagram.hpp"
#include "report/markup.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using Kind = Moment::Kind;

constexpr size_t kLaneWidth = 4;
constexpr size_t kMaxText = 64;
constexpr size_t kListedPending = 5;

size_t column_of(int node) { return (node - 1) * kLaneWidth; }

char mark_of(const Diagram::Row& row) {
  if (row.moment == nullptr) return 'X';
  switch (row.moment->kind) {
    case Kind::kRequest: return '*';
    case Kind::kLoss: return 'x';
    case Kind::kFault: return '!';
    default: return 'o';
  }
}

std::string lanes_of(const Diagram& diagram, const Diagram::Row& row) {
  std::string lanes(column_of(diagram.nodes) + 1,
                    row.is(Kind::kFault) && row.node == 0 ? '!' : ' ');
  for (int node = 1; node <= diagram.nodes; ++node) {
    lanes[column_of(node)] =
        diagram.outage_of(node, &row - diagram.rows.data()) != nullptr ? ':' : '|';
  }
  const Diagram::Arrow* arrow = diagram.arrow_ending_at(row);
  if (arrow != nullptr && arrow->message->from != arrow->message->to) {
    const size_t from = column_of(arrow->message->from);
    const size_t to = column_of(arrow->message->to);
    const size_t length = std::max(from, to) - std::min(from, to);
    lanes.replace(std::min(from, to), length, length, row.is(Kind::kLoss) ? '.' : '-');
    lanes[from] = '+';
    if (!row.is(Kind::kLoss)) lanes[from < to ? to - 1 : to + 1] = from < to ? '>' : '<';
  }
  if (row.node != 0) lanes[column_of(row.node)] = mark_of(row);
  return lanes;
}

std::string text_of(const Diagram& diagram, const Diagram::Row& row) {
  if (row.moment == nullptr) return row.text;
  std::string text = shortened(row.text, kMaxText) + diagram.origin_of(row);
  for (const std::string& reply : row.moment->replies) text += "; " + shortened(reply, kMaxText);
  return text;
}

std::string list_pending(const Diagram& diagram) {
  std::string text;
  size_t count = 0;
  for (const Diagram::Arrow& arrow : diagram.arrows) {
    const RecordedMessage& message = *arrow.message;
    if (message.fate != RecordedMessage::Fate::kPending || ++count > kListedPending) continue;
    text += fmt::format("Still pending, node {} to node {}: {}\n", message.from, message.to,
                        shortened(message.payload, kMaxText));
  }
  if (count <= kListedPending) return text;
  return text + fmt::format("and {} more\n", with_commas(count - kListedPending));
}

}  // namespace

std::string text_diagram(const Report& report, bool colour) {
  const Diagram diagram(report);
  const size_t margin = std::max<size_t>(4, std::to_string(report.recording.steps.size()).size());
  std::string text = fmt::format("{:>{}}  ", "node", margin);
  for (int node = 1; node < diagram.nodes; ++node) text += fmt::format("{:<{}}", node, kLaneWidth);
  text += fmt::format("{}\n", diagram.nodes);
  for (const Diagram::Row& row : diagram.rows) {
    const std::string line =
        fmt::format("{:>{}}  {}  {}", row.opens_step ? std::to_string(row.step + 1) : "", margin,
                    lanes_of(diagram, row), text_of(diagram, row));
    const bool is_fault = row.is(Kind::kFault) || row.is(Kind::kLoss);
    const bool stands_out = colour && (row.moment == nullptr || is_fault);
    text += stands_out ? fmt::format("\033[{}m{}\033[0m\n", is_fault ? "33" : "1;31", line)
                       : line + "\n";
  }
  return text + list_pending(diagram) + (report.failure ? report.failure->story : "");
}

}  // namespace met
