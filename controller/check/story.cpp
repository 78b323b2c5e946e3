#include "check/story.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace met {
namespace {

// The last ones, of each.
constexpr size_t kToldDelays = 8;
constexpr size_t kToldOthers = 12;

std::string lines_of(const Story::Entry& entry) {
  const std::string steps =
      entry.first_step == entry.last_step
          ? fmt::format("step {}", entry.first_step + 1)
          : fmt::format("steps {} to {}", entry.first_step + 1, entry.last_step + 1);
  std::string text = fmt::format("  In {}, {}{}{}\n", steps, entry.incident.text,
                                 entry.times > 1 ? ", " + counted(entry.times, "time") : "",
                                 entry.incident.lines.empty() ? "." : ":");
  for (const std::string& line : entry.incident.lines) text += "    " + line + "\n";
  return text;
}

}  // namespace

void Story::clear() {
  entries_.clear();
  repeating_.clear();
  waiting_.clear();
}

void Story::note(const Fault& fault, bool has_effect, int node_count) {
  // A repair of what is whole is a harmless way to make sure of it.
  using enum Fault::Kind;
  if (!has_effect &&
      (fault.kind == kHeal || fault.kind == kRepairDisk || fault.kind == kUsualOrder))
    return;
  const Counter::Slot slot = counter_.fault_slot(kind_name_of(fault));
  counter_.add(slot, has_effect && !waits_for_call(fault) ? 1 : 0);
  if (!fault.keeping.listed.empty()) counter_.add(counter_.fault_slot(kKeepName), 0);
  if (!waits_for_call(fault)) return;
  for (const int node : nodes_of(fault, node_count)) waiting_[{node, fault.kind}] = slot;
  // So that each entry is of one fault.
  if (fault.kind == kThreadOrder) repeating_.clear();
}

void Story::count(const Incident& incident) {
  if (incident.kind == Incident::Kind::kPowerLoss) {
    if (incident.lost_changes != 0) {
      counter_.add(counter_.fault_slot("lost_change"), static_cast<int64_t>(incident.lost_changes));
    }
    if (incident.is_as_asked && !incident.kept.empty())
      counter_.add(counter_.fault_slot(kKeepName));
  } else if (incident.kind == Incident::Kind::kExit) {
    counter_.add(counter_.fault_slot("exit_after_failed_call"));
  } else if (const auto waiting = waiting_.extract({incident.node, incident.fault})) {
    counter_.add(waiting.mapped());
  }
}

void Story::add(Incident incident, size_t step) {
  count(incident);
  if (incident.kind == Incident::Kind::kDelay || incident.kind == Incident::Kind::kFailedCall) {
    const auto [known, is_new] = repeating_.try_emplace(incident.text, entries_.size());
    if (!is_new) {
      Entry& entry = entries_[known->second];
      entry.last_step = step;
      entry.last_place = ++incidents_;
      ++entry.times;
      return;
    }
  }
  entries_.push_back({std::move(incident), step, step, 1, ++incidents_});
}

std::string Story::text() const {
  std::vector<const Entry*> newest_first;
  newest_first.reserve(entries_.size());
  for (const Entry& entry : entries_) newest_first.push_back(&entry);
  std::ranges::sort(newest_first, std::greater(), &Entry::last_place);
  std::string text;
  size_t delays = 0;
  size_t others = 0;
  size_t left_out = 0;
  for (const Entry* entry : newest_first) {
    const bool is_told = entry->incident.kind == Incident::Kind::kDelay ? ++delays <= kToldDelays
                                                                        : ++others <= kToldOthers;
    if (is_told) text.insert(0, lines_of(*entry));
    left_out += is_told ? 0 : 1;
  }
  if (left_out != 0)
    text.insert(0, fmt::format("  ({} left out)\n", counted(left_out, "earlier line")));
  return text.empty() ? "" : "What the faults did:\n" + text;
}

}  // namespace met
