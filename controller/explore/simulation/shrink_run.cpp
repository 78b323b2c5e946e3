#include "explore/simulation/shrink_run.hpp"

#include <algorithm>

#include "explore/simulation/simulator.hpp"
#include "support/draws.hpp"

namespace met {
namespace {

// Up to this many steps, a trace can be read at a glance and is not worth a search for another.
constexpr size_t kShortEnough = 16;
// Below this many, every single step can be tried in a few seconds.
constexpr size_t kQuickToShrink = 32;
// The most that are simulated for one failure.
constexpr size_t kShortRuns = 200;

const Request* request_in(const Move& move) { return std::get_if<Request>(&move.event); }

bool is_injection(const Move& move) {
  const auto* fault = std::get_if<Fault>(&move.event);
  return fault != nullptr && !is_repair(*fault);
}

bool is_evidence(const FailingSchedule& failing, const Request& request) {
  return std::ranges::count(failing.failure.requests, request.number) != 0;
}

// Requests first, as they are most of what an execution costs. The time stays, so that the nodes'
// timers mostly fire as they did.
void drop_kinds_of_request(Shrinker& shrinker) {
  const FailingSchedule& best = shrinker.best();
  std::vector<std::function<bool(const Request&)>> kinds{
      [](const Request& /*any*/) { return true; },
      [&](const Request& each) { return !best.succeeded.contains(each.number); },
      [](const Request& each) { return !each.key.empty(); },
      [](const Request& each) { return each.operation == "read"; },
      [](const Request& each) { return each.key.empty(); },
      [&](const Request& each) { return each.key != best.failure.key; }};
  std::set<std::string> clients;
  for (const Move& move : best.moves) {
    const Request* request = request_in(move);
    if (request == nullptr || !clients.insert(request->client).second) continue;
    kinds.emplace_back(
        [client = request->client](const Request& each) { return each.client == client; });
  }
  const auto without = [&](size_t kind) {
    std::vector<Move> rest = best.moves;
    std::erase_if(rest, [&](const Move& move) {
      const Request* request = request_in(move);
      return request != nullptr && !is_evidence(best, *request) && kinds[kind](*request);
    });
    return rest;
  };
  for (size_t next = 0; const auto taken = shrinker.attempt(next, kinds.size(), without);)
    next = *taken + 1;
}

Likeness likeness_of(const FailingSchedule& failing) {
  Likeness like;
  for (const Move& move : failing.moves) {
    if (const auto* latency = std::get_if<Latency>(&move.event)) like.latency = *latency;
    if (const auto* wait = std::get_if<PassTime>(&move.event))
      like.duration_ns += 2 * wait->duration_ns;
    const Request* request = request_in(move);
    like.has_admin |= request != nullptr && !request->operation.empty() && request->key.empty();
    if (!is_injection(move)) continue;
    like.fault_kinds.insert(kind_name_of(std::get<Fault>(move.event)));
    ++like.faults;
  }
  return like;
}

void shrink_in_layers(Shrinker& shrinker) {
  shrinker.pin_faults();
  shrinker.join_waits();
  drop_kinds_of_request(shrinker);
  shrinker.remove(is_injection);
  shrinker.simplify_faults();
}

void shrink_requests(Shrinker& shrinker) {
  shrinker.remove([&](const Move& move) {
    return request_in(move) != nullptr && !is_evidence(shrinker.best(), *request_in(move));
  });
}

FailingSchedule shrink_fully(Shrinker& shrinker) {
  shrink_requests(shrinker);
  return shrinker.finish();
}

}  // namespace

// Timers that are drawn at random make a run chaotic: with an early fault gone, another node wins
// each later election, and the rest of the moves miss. So where moves cannot be taken out, short
// runs like the failing one are simulated, in case the same failure comes sooner in one of them.
FailingSchedule shrink_simulated_run(Shrinker& shrinker, Trials& trials, const Scope& scope) {
  const auto goes_on = [&] { return shrinker.goes_on(); };
  const uint64_t first_seed = mixed(shrinker.best().seed.value_or(0));
  shrink_in_layers(shrinker);
  if (shrinker.size() < kQuickToShrink) shrink_fully(shrinker);
  const Likeness failing = likeness_of(shrinker.best());
  size_t after_layers = shrinker.size();
  for (size_t next = 0; shrinker.size() > kShortEnough;) {
    auto found = trials.find_first(next, kShortRuns, [&](size_t run, Executor& executor) {
      Draws draws(mixed(first_seed + run));
      Likeness like = failing;
      like.faults = std::min(like.faults, draws.one_of({1, 2, 2, 3}));
      const uint64_t seed = draws.below(kNodeSeeds);
      return shrinker.find(executor, seed, [&](Execution& execution) {
        return take_simulated_moves(execution, executor, scope, mixed(seed), goes_on, like);
      });
    });
    if (!found) break;
    next = found->index + 1;
    Shrinker other = shrinker.of(std::move(found->failing));
    shrink_in_layers(other);
    // The last layers take the longest, and are not spent on one that is no better so far.
    if (other.size() >= std::max(after_layers, 2 * kQuickToShrink)) continue;
    after_layers = std::min(after_layers, other.size());
    shrink_requests(other);
    if (other.size() > kShortEnough && other.size() < kQuickToShrink) other.finish();
    shrinker.adopt(other.best());
  }
  return shrink_fully(shrinker);
}

}  // namespace met
