#include "explore/simulation/simulator.hpp"

#include <algorithm>

#include "explore/simulation/fault_plan.hpp"
#include "explore/simulation/lasting_faults.hpp"

namespace met {
namespace {

// A kind of message is new again once it has not been sent for this part of the longest run.
constexpr int kMemoriesInRun = 32;
constexpr int kAdminInShortRuns = 25;
constexpr int kReadsInCalmRuns = 20;

class Simulator {
 public:
  explicit Simulator(SimulatedRun& run)
      : run_(run),
        changes_(run.cluster, run.scope.simulation->duration_ns / kMemoriesInRun),
        clients_(run, changes_),
        faults_(run, clients_),
        lasting_faults_(run) {}

  bool run(const std::function<bool()>& goes_on) {
    if (run_.mix.latency.most_ns != 0 && !run_.execution.take({run_.mix.latency})) return false;
    const bool has_clients = run_.scope.bounds.requests != 0;
    while (run_.now_ns() < run_.mix.duration_ns && goes_on()) {
      if (!react() || !clients_.act() || !lasting_faults_.act(clients_.is_served_since(0)) ||
          !faults_.act())
        return false;
      const bool is_over =
          (has_clients && clients_.is_spent()) || (run_.mix.ends_with_faults && faults_.is_over());
      if (!wait()) return false;
      if (is_over) break;
    }
    return true;
  }

 private:
  bool react() {
    const ScheduleState& schedule = run_.execution.schedule();
    roles_.resize(schedule.roles.size());
    for (size_t i = 0; i < roles_.size(); ++i) {
      if (std::exchange(roles_[i], schedule.roles[i]) != schedule.roles[i])
        changes_.note(static_cast<int>(i) + 1);
    }
    return std::ranges::all_of(changes_.take(), [&](int node) {
      faults_.note_change(node);
      return clients_.chase(node);
    });
  }

  // A role can be taken and lost between two moves.
  [[nodiscard]] bool has_new_role() const {
    const auto& states = run_.executor.watched_states();
    const ScheduleState& schedule = run_.execution.schedule();
    for (size_t node = 0; node < schedule.states.size(); ++node) {
      if (!states[node] || states[node] == schedule.states[node]) continue;
      for (size_t role = 0; role < run_.scope.roles.size(); ++role) {
        if (meets(states[node]->value, run_.scope.roles[role].conditions) !=
            schedule.roles[node][role])
          return true;
      }
    }
    return false;
  }

  // Until the next action, or the tick after anything that may call for one.
  bool wait() {
    const Mix& mix = run_.mix;
    const int64_t until_ns = std::min({clients_.next_action_ns(), faults_.next_action_ns(),
                                       lasting_faults_.next_action_ns(), mix.duration_ns});
    const auto has_news = [&] { return changes_.any() || clients_.has_news() || has_new_role(); };
    const int64_t began_ns = run_.now_ns();
    const int64_t wait_ns = std::max(mix.tick_ns, until_ns - run_.now_ns());
    if (!run_.execution.take({PassTime{wait_ns, true}}, has_news)) return false;
    // Time always moves on, or clients and changes could feed each other for ever.
    const int64_t rest_ns = mix.in_ticks(std::max(run_.now_ns(), began_ns + 1)) - run_.now_ns();
    return rest_ns == 0 || run_.execution.take({PassTime{rest_ns, true}});
  }

  SimulatedRun& run_;
  Changes changes_;
  SteadyClients clients_;
  FaultPlan faults_;
  LastingFaults lasting_faults_;
  std::vector<std::vector<bool>> roles_;
};

}  // namespace

bool take_simulated_moves(Execution& execution, Executor& executor, const Scope& scope,
                          uint64_t seed, const std::function<bool()>& goes_on,
                          const std::optional<Likeness>& like) {
  SimulatedRun run{execution, executor, scope, Draws(seed)};
  if (like) {
    Mix& mix = run.mix;
    // Another kind of fault may lead to the same failure by a shorter way.
    if (run.draws.percent(50)) mix.fault_kinds = like->fault_kinds;
    mix.faults = std::min(mix.faults, like->faults);
    // Some bugs need the system to have run for a while, and every operation is one to take out.
    mix.fault_gap_ns = mix.in_ticks(run.draws.percent(50) ? mix.fault_gap_ns / 4
                                                          : scope.simulation->duration_ns / 16);
    mix.pause_ns *= run.draws.one_of({1, 3});
    mix.duration_ns = std::min(mix.duration_ns, mix.in_ticks(like->duration_ns));
    mix.chasing = 100;
    mix.reads_after_fault = run.draws.percent(50);
    if (mix.reads_after_fault) mix.key_spread = 100;
    if (like->has_admin) mix.admin = kAdminInShortRuns;
    mix.ends_with_faults = mix.faults != 0 && !like->has_admin;
    if (!mix.ends_with_faults)
      mix.duration_ns = mix.in_ticks(mix.duration_ns / run.draws.one_of({2, 4, 8}));
    if (like->latency.most_ns != 0) mix.latency = like->latency;
  }
  const bool has_passed = Simulator(run).run(goes_on);
  executor.judge().counter().add(Counter::kVirtualNs, run.now_ns());
  return has_passed;
}

bool take_calm_moves(Execution& execution, Executor& executor, const Scope& scope, uint64_t seed) {
  SimulatedRun run{execution, executor, scope, Draws(seed)};
  Mix& mix = run.mix;
  mix.faults = 0;
  mix.enough_successes = scope.simulation->crash_point_operations;
  mix.duration_ns = mix.in_ticks(scope.simulation->duration_ns);
  mix.reads = kReadsInCalmRuns;
  mix.admin = kAdminInShortRuns;
  mix.key_spread = 100;
  return Simulator(run).run([] { return true; });
}

}  // namespace met
