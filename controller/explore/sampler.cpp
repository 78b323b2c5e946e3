#include "explore/sampler.hpp"

#include <algorithm>
#include <map>

#include "explore/varied_faults.hpp"

namespace met {
namespace {

// Most bugs need only one or two orderings to be just so.
constexpr size_t kMaxChangePoints = 3;
// For each request within the bound, the choices that may be refused or impossible.
constexpr int kTriesForEachRequest = 8;
// Above every priority that a change point gives.
constexpr uint64_t kUnchanged = uint64_t{1} << 63U;

struct Chain {
  enum class Kind : uint8_t { kRequest, kFault, kRepair, kWait, kSettle, kLink, kMessage };

  Kind kind = Kind::kRequest;
  uint64_t name = 0;
  // Of the message or the repair.
  size_t index = 0;

  [[nodiscard]] uint64_t key() const { return (name << 8U) | static_cast<uint8_t>(kind); }
};

class Sampler {
 public:
  Sampler(Execution& execution, const Cluster& cluster, const Scope& scope, uint64_t seed)
      : execution_(execution),
        state_(execution.schedule()),
        cluster_(cluster),
        scope_(scope),
        seed_(seed),
        allowed_(scope.bounds),
        tries_left_(scope.bounds.requests * kTriesForEachRequest) {
    // Fewer requests are a prefix of more, but faults and waits also hide what happens without.
    allowed_.faults = leaning_high(allowed_.faults);
    allowed_.waits = leaning_high(allowed_.waits);
    // A repair that competes with all else mostly comes before the fault has had any effect.
    repairs_early_ = below(2) == 0;
    const size_t length = (allowed_.requests * scope.nodes) + allowed_.faults + allowed_.waits + 1;
    change_points_.resize(below(kMaxChangePoints + 1));
    for (size_t& point : change_points_) point = below(length);
  }

  bool run() {
    for (size_t taken = 0; std::cmp_less(taken, allowed_.events);) {
      list_chains();
      if (chains_.empty()) break;
      const Chain chain =
          std::ranges::max(chains_, {}, [&](const Chain& each) { return priority_of(each); });
      if (const auto point = std::ranges::find(change_points_, taken);
          point != change_points_.end()) {
        change_points_.erase(point);
        lowered_[chain.key()] = below(kUnchanged);
        continue;
      }
      const std::optional<Move> move = move_of(chain);
      if (!move) continue;
      if (!execution_.take(*move)) return false;
      if (!execution_.was_void()) ++taken;
    }
    return true;
  }

 private:
  size_t below(size_t limit) { return draws_.below(limit); }

  int leaning_high(int most) {
    return static_cast<int>(std::max(below(most + 1), below(most + 1)));
  }

  [[nodiscard]] uint64_t priority_of(const Chain& chain) const {
    const auto lowered = lowered_.find(chain.key());
    return lowered != lowered_.end() ? lowered->second
                                     : mixed(~seed_ ^ mixed(chain.key())) | kUnchanged;
  }

  void list_chains() {
    using Kind = Chain::Kind;
    const Bounds& used = state_.used;
    const auto add = [&](Kind kind, int64_t name, size_t index = 0) {
      chains_.push_back({kind, static_cast<uint64_t>(name), index});
    };
    chains_.clear();
    if (used.requests < allowed_.requests && tries_left_ > 0) add(Kind::kRequest, used.requests);
    if (used.waits < allowed_.waits) add(Kind::kWait, used.waits);
    if (used.faults < allowed_.faults) {
      faults_ = all_faults(scope_, state_, cluster_);
      if (!faults_.empty()) add(Kind::kFault, used.faults);
    }
    for (size_t i = 0; repairs_early_ && i < state_.repairs.size(); ++i) {
      add(Kind::kRepair, state_.repairs[i].node, i);
    }
    if (scope_.delivers_in_order) {
      if (execution_.allows(Settle{})) add(Kind::kSettle, used.events);
      return;
    }
    const auto& pending = cluster_.pending();
    for (size_t i = 0; i < pending.size(); ++i) {
      if (!is_free(pending, i)) continue;
      pending[i].ordered ? add(Kind::kLink, pending[i].link, i)
                         : add(Kind::kMessage, pending[i].id, i);
    }
  }

  // First its kind, or the many partitions would crowd out the few crashes.
  Fault some_fault() {
    std::map<Fault::Kind, std::vector<const Fault*>> by_kind;
    for (const Fault& fault : faults_) by_kind[fault.kind].push_back(&fault);
    const auto kind =
        std::next(by_kind.begin(), static_cast<std::ptrdiff_t>(below(by_kind.size())));
    const Fault& fault = *kind->second[below(kind->second.size())];
    Fault form = varied(fault, draws_);
    return execution_.allows(form) ? form : fault;
  }

  std::optional<Move> move_of(const Chain& chain) {
    switch (chain.kind) {
      case Chain::Kind::kFault: return Move{some_fault()};
      case Chain::Kind::kRepair: return Move{state_.repairs[chain.index]};
      case Chain::Kind::kWait: return Move{scope_.waits[below(scope_.waits.size())]};
      case Chain::Kind::kSettle: return Move{Settle{}};
      case Chain::Kind::kRequest: break;
      default: return Move{selection_of(cluster_.pending(), chain.index)};
    }
    --tries_left_;
    auto request = some_request(scope_, state_, [&](size_t limit) { return below(limit); });
    if (request && !execution_.allows(request->event)) request.reset();
    return request;
  }

  Execution& execution_;
  const ScheduleState& state_;
  const Cluster& cluster_;
  const Scope& scope_;
  uint64_t seed_;
  Draws draws_{seed_};
  Bounds allowed_;
  int tries_left_;
  // Or else they are left to the ending.
  bool repairs_early_ = false;
  std::vector<size_t> change_points_;
  std::map<uint64_t, uint64_t> lowered_;
  std::vector<Chain> chains_;
  std::vector<Fault> faults_;
};

}  // namespace

bool take_random_moves(Execution& execution, const Cluster& cluster, const Scope& scope,
                       uint64_t seed) {
  return Sampler(execution, cluster, scope, seed).run();
}

}  // namespace met
