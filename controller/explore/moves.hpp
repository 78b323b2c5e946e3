// What a schedule may do next.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <vector>

#include "cluster/cluster.hpp"
#include "explore/scope.hpp"
#include "support/errors.hpp"

namespace met {

// One choice of a schedule. Its checks and its ending are not chosen: they follow from the scope.
struct Move {
  Event event;
  // As in RequestPattern.
  bool gives_name = false;
};

// A heal, a restart or their like, which counts against no bound.
bool is_repair(const Fault& fault);

// One for each node that it strikes, one for the network, or none.
std::vector<Fault> repairs_of(const Fault& fault);

// What a schedule has used up and left open so far.
struct ScheduleState {
  // `is_void` is for a request that was turned away, and so uses up nothing but its number.
  void advance(const Move& move, bool is_void);
  // After a move: a node that a fault has ended inside a step, or that has restarted towards a
  // crash point, needs a restart too.
  void note_nodes(const Cluster& cluster);
  [[nodiscard]] bool needs(Fault::Kind repair, int node) const;
  // Null if the node's state is not watched, or it gives none now.
  [[nodiscard]] const Value* state_of(int node) const;
  // Every node has the role 0.
  [[nodiscard]] bool has_role(int node, int role) const;

  Bounds used;
  int last_number = 0;
  // What ${earlier} may be.
  std::vector<int> names;
  // Those that would make all whole again.
  std::vector<Fault> repairs;
  // How long skews have made clocks stand still.
  int64_t frozen_ns = 0;
  // The patterns and nodes of the requests that were refused since the last fault.
  std::set<std::pair<int, int>> refusals;
  // These two are by node, from 0, and empty unless states are watched.
  std::vector<std::shared_ptr<const State>> states;
  std::vector<std::vector<bool>> roles;
};

// There are too many to take each, but random search can still draw from them.
class TooManyRequests : public InputError {
 public:
  using InputError::InputError;
};

// Throws TooManyRequests.
std::vector<Move> all_requests(const Scope& scope, const ScheduleState& schedule);

// `below(n)` chooses from 0 to n - 1. Nothing if that pattern has no request yet.
std::optional<Move> some_request(const Scope& scope, const ScheduleState& schedule,
                                 const std::function<size_t(size_t)>& below);

// Whether the event can happen now, and would do something.
bool is_possible(const Event& event, const ScheduleState& schedule, const Cluster& cluster);

// Those that are possible now.
std::vector<Fault> all_faults(const Scope& scope, const ScheduleState& schedule,
                              const Cluster& cluster);

// All that are possible now within `bounds`.
std::vector<Move> all_moves(const Scope& scope, const Bounds& bounds, const ScheduleState& schedule,
                            const Cluster& cluster);

}  // namespace met
