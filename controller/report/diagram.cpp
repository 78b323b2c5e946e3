#include "report/diagram.hpp"

#include <fmt/core.h>

namespace met {

Diagram::Diagram(const Report& report) : nodes(node_count_of(report)) {
  const Recording& recording = report.recording;
  for (const RecordedMessage& message : recording.messages) arrows.push_back({&message});
  for (size_t step = 0; step < recording.steps.size(); ++step) {
    const std::vector<Moment>& moments = recording.steps[step].moments;
    for (const Moment& moment : moments) {
      if (moment.message) arrows[*moment.message].end_row = rows.size();
      for (const size_t sent : moment.sent) arrows[sent].start_row = rows.size();
      rows.push_back({step, &moment == moments.data(), &moment, moment.node, moment.text});
    }
  }
  if (const auto& failure = report.failure) {
    rows.push_back({.step = failure->step,
                    .node = failure->node,
                    .text = fmt::format("{}: {}", name_of(failure->verdict), failure->summary)});
  }
}

const Diagram::Arrow* Diagram::arrow_ending_at(const Row& row) const {
  return row.moment != nullptr && row.moment->message ? &arrows[*row.moment->message] : nullptr;
}

std::string Diagram::origin_of(const Row& row) const {
  const Arrow* arrow = arrow_ending_at(row);
  if (arrow == nullptr || !arrow->start_row || rows[*arrow->start_row].step == row.step) return "";
  return fmt::format(" (sent in step {})", rows[*arrow->start_row].step + 1);
}

}  // namespace met
