#include "report/diagram.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace met {
namespace {

std::vector<Diagram::Outage> outages_in(const Trace& trace, int nodes,
                                        const std::vector<Diagram::Row>& rows) {
  using Kind = Fault::Kind;
  std::vector<Diagram::Outage> outages;
  const auto end_outage = [&](int node, size_t row) {
    for (Diagram::Outage& outage : outages) {
      if (outage.node == node) outage.end_row = std::min(outage.end_row, row);
    }
  };
  for (size_t row = 0; row < rows.size(); ++row) {
    // A fault further down in a step is a node's death.
    const Moment* moment = rows[row].moment;
    const Fault death{.kind = Kind::kCrash, .node = rows[row].node};
    const Fault* fault =
        moment != nullptr && moment->kind == Moment::Kind::kFault && death.node != 0 ? &death
                                                                                     : nullptr;
    if (rows[row].opens_step) fault = std::get_if<Fault>(trace.steps[rows[row].step].event);
    if (fault == nullptr || fault->point) continue;
    const bool begins = ends_node(*fault) || fault->kind == Kind::kPause;
    if (!begins && fault->kind != Kind::kRestart && fault->kind != Kind::kResume) continue;
    for (const int node : nodes_of(*fault, nodes)) {
      end_outage(node, row);
      if (begins) outages.push_back({node, fault->kind == Kind::kPause, row, rows.size()});
    }
  }
  return outages;
}

}  // namespace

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
  outages = outages_in(report.trace, nodes, rows);
}

const Diagram::Outage* Diagram::outage_of(int node, size_t row) const {
  const auto found = std::ranges::find_if(outages, [&](const Outage& outage) {
    return outage.node == node && outage.first_row <= row && row < outage.end_row;
  });
  return found != outages.end() ? &*found : nullptr;
}

size_t Diagram::last_row_of(size_t step) const {
  return std::ranges::upper_bound(rows, step, {}, &Row::step) - rows.begin() - 1;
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
