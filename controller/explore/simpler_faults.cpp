#include "explore/simpler_faults.hpp"

#include <algorithm>
#include <map>

namespace met {
namespace {

// Of a longer list, only halves and quarters are taken out.
constexpr size_t kMostSingleItems = 12;

// The last move up to the incident that asked for it, or null.
Move* cause_of(const Story::Entry& entry, std::vector<Move>& moves, int node_count) {
  for (size_t end = std::min(entry.first_step + 1, moves.size()); end > 0; --end) {
    const auto* fault = std::get_if<Fault>(&moves[end - 1].event);
    if (fault != nullptr && fault->kind == entry.incident.fault &&
        std::ranges::count(nodes_of(*fault, node_count), entry.incident.node) != 0) {
      return &moves[end - 1];
    }
  }
  return nullptr;
}

// Each list that lacks one stretch of the items, the longest stretches first. None is empty.
template <typename Item>
std::vector<std::vector<Item>> shorter_lists(const std::vector<Item>& items) {
  std::vector<std::vector<Item>> lists;
  const size_t shortest = items.size() > kMostSingleItems ? items.size() / 4 : 1;
  for (size_t length = items.size() / 2; length >= shortest; length /= 2) {
    for (size_t start = 0; start < items.size(); start += length) {
      std::vector<Item>& rest = lists.emplace_back(items);
      const auto first = rest.begin() + static_cast<std::ptrdiff_t>(start);
      rest.erase(first,
                 first + static_cast<std::ptrdiff_t>(std::min(length, items.size() - start)));
    }
  }
  return lists;
}

class Simplifications {
 public:
  explicit Simplifications(const Fault& fault) : fault_(fault) {
    add_fewer_nodes();
    if (fault.kind == Fault::Kind::kPowerLoss) add_power_losses();
    if (fault.point) add_points();
    if (fault.kind == Fault::Kind::kThreadOrder) add_orders();
  }

  std::vector<Fault> all;

 private:
  Fault& add() { return all.emplace_back(fault_); }

  void add_fewer_nodes() {
    for (const std::vector<int>& nodes : shorter_lists(fault_.nodes)) {
      Fault& fewer = add();
      set_nodes(fewer, nodes);
      std::erase_if(fewer.keeping.listed, [&](const KeptChanges& kept) {
        return kept.node != 0 && std::ranges::count(nodes, kept.node) == 0;
      });
      for (KeptChanges& kept : fewer.keeping.listed) kept.node = nodes.size() == 1 ? 0 : kept.node;
    }
  }

  void add_power_losses() {
    const Keeping& keeping = fault_.keeping;
    Fault& crash = add();
    crash.kind = Fault::Kind::kCrash;
    crash.keeping = {};
    if (keeping.kind != Keeping::Kind::kListed || !keeping.listed.empty()) {
      add().keeping = {.is_strict = keeping.is_strict};
    }
    if (keeping.is_strict) add().keeping.is_strict = false;
    for (auto& listed : shorter_lists(keeping.listed)) add().keeping.listed = std::move(listed);
    for (size_t i = 0; i < std::min(keeping.listed.size(), kMostSingleItems); ++i) {
      const KeptChanges& kept = keeping.listed[i];
      if (!kept.sectors.empty()) add().keeping.listed[i].sectors.clear();
      for (auto& sectors : shorter_lists(kept.sectors))
        add().keeping.listed[i].sectors = std::move(sectors);
      for (int cut = (kept.last - kept.first + 1) / 2; cut > 0; cut /= 2) {
        add().keeping.listed[i].first += cut;
        add().keeping.listed[i].last -= cut;
      }
    }
  }

  void add_points() {
    const CrashPoint& point = *fault_.point;
    for (size_t bit = 0; !std::has_single_bit(point.calls) && bit < kCallKinds.size(); ++bit) {
      add().point = {static_cast<uint8_t>(1U << bit), point.is_after};
    }
    for (int cut = point.nth / 2; cut > 0; cut /= 2) add().point->nth -= cut;
  }

  void add_orders() {
    const ThreadOrder& order = fault_.order;
    if (order.has_priorities && order.longest_hold_ns != 0) {
      add().order.has_priorities = false;
      add().order = {.seed = order.seed, .longest_hold_ns = 0};
    }
    for (auto& sites : shorter_lists(order.sites)) add().order.sites = std::move(sites);
  }

  const Fault& fault_;
};

}  // namespace

std::vector<Move> with_exact_faults(const FailingSchedule& failing) {
  std::vector<Move> moves = failing.moves;
  std::map<Move*, std::vector<KeptChanges>> kept;
  std::map<Move*, std::set<int>> sites;
  for (const Story::Entry& entry : failing.story) {
    const Incident& incident = entry.incident;
    Move* cause = cause_of(entry, moves, failing.trace.nodes);
    if (cause != nullptr && incident.site != 0) sites[cause].insert(incident.site);
    if (cause == nullptr || incident.kind != Incident::Kind::kPowerLoss) continue;
    std::vector<KeptChanges>& list = kept[cause];
    for (KeptChanges each : incident.kept) {
      each.node = std::get<Fault>(cause->event).node != 0 ? 0 : incident.node;
      list.push_back(std::move(each));
    }
  }
  for (auto& [move, list] : kept) {
    Keeping& keeping = std::get<Fault>(move->event).keeping;
    keeping = {.listed = std::move(list), .is_strict = keeping.is_strict};
  }
  for (const auto& [move, held] : sites) {
    std::get<Fault>(move->event).order.sites.assign(held.begin(), held.end());
  }
  return moves;
}

std::vector<Move> with_late_points(const FailingSchedule& failing, std::vector<Move> moves) {
  for (const Story::Entry& entry : failing.story) {
    if (entry.incident.kind != Incident::Kind::kDeath || entry.first_step >= moves.size()) continue;
    Move* cause = cause_of(entry, moves, failing.trace.nodes);
    Move* striking = &moves[entry.first_step];
    if (cause == nullptr || cause == striking || !std::get<Fault>(cause->event).point) continue;
    std::get<Fault>(cause->event).point->nth = entry.incident.nth_in_event;
    std::rotate(cause, cause + 1, striking);
  }
  return moves;
}

std::vector<std::vector<Move>> with_simpler_fault(const std::vector<Move>& moves, size_t index) {
  const auto* fault = std::get_if<Fault>(&moves[index].event);
  std::vector<std::vector<Move>> schedules;
  if (fault == nullptr) return schedules;
  if (fault->point) {
    // Between two steps: before the move in which it struck, or after it.
    std::get<Fault>(schedules.emplace_back(moves)[index].event).point.reset();
    if (index + 1 < moves.size()) {
      std::vector<Move> later = schedules[0];
      std::swap(later[index], later[index + 1]);
      schedules.push_back(std::move(later));
    }
  }
  for (Fault& simpler : Simplifications(*fault).all) {
    schedules.emplace_back(moves)[index].event = std::move(simpler);
  }
  return schedules;
}

}  // namespace met
