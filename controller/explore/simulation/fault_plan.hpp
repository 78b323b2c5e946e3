// The faults of a simulated run, and their repairs.
#pragma once

#include <map>
#include <set>

#include "explore/simulation/steady_clients.hpp"

namespace met {

// Decides when the next fault comes and which node it strikes. Most matter only at one node and for
// a moment, so a fault often goes to the node that serves the clients while a change is on its way
// or just after it is acknowledged. Or it waits until some node has changed and strikes that one.
//
// Methods that give a bool take moves, and give false if the system failed.
class FaultPlan {
 public:
  FaultPlan(SimulatedRun& run, SteadyClients& clients) : run_(run), clients_(clients) {}

  [[nodiscard]] int64_t next_action_ns() const;
  // All faults have come and gone, and clients have been served since.
  [[nodiscard]] bool is_over() const {
    return !may_inject() && repairs_.empty() && clients_.is_served_since(last_action_ns_);
  }
  void note_change(int node);
  // Takes the repairs and the fault that are due.
  bool act();

 private:
  enum class Stage : uint8_t {
    kAwaitsService,
    kAwaitsTime,
    kAwaitsChange,
    kAwaitsAcknowledgement,
    kAimed
  };

  struct Repair {
    Fault fault;
    // The one that was struck.
    int node = 0;
    // It comes soon after clients are served again, having sent after this time.
    std::optional<int64_t> awaits_service_from_ns;
    // Of a crash point: it is planned anew once the node has reached that.
    bool awaits_death = false;
  };

  [[nodiscard]] bool may_inject() const { return injected_ < run_.mix.faults; }
  void plan_next();
  void plan_repair(const Fault& repair, int node);
  void plan_new_restarts();
  void hasten_repairs();
  bool arm_for_restart(int node);
  bool choose_target();
  bool strike();
  bool repair();
  [[nodiscard]] std::optional<Fault> some_fault();

  SimulatedRun& run_;
  SteadyClients& clients_;
  // No fault comes before the system has worked once, or a mistake in the file would look like a
  // bug.
  Stage stage_ = Stage::kAwaitsService;
  // When the stage ends at the latest.
  int64_t next_ns_ = kNotPlanned;
  int changes_to_skip_ = 0;
  uint64_t acknowledged_ = 0;
  // 0 for any node.
  int target_ = 0;
  int64_t last_action_ns_ = 0;
  int injected_ = 0;
  // By the time at which each is due at the latest.
  std::multimap<int64_t, Repair> repairs_;
  // Skews add up, and the file says how much a node must bear.
  std::set<int> skewed_;
};

}  // namespace met
