#include "explore/simulation/shrink_run.hpp"

#include <algorithm>

#include "explore/simulation/simulator.hpp"
#include "support/draws.hpp"

namespace met {
namespace {

// Up to this many steps, a trace can be read at a glance and is not worth a search for another.
constexpr size_t kShortEnough = 16;
// Short runs that are tried in a row, and that may all pass, before the search for one ends.
constexpr int kShortRuns = 40;
constexpr int kSearches = 4;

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
  const auto drop = [&](const std::function<bool(const Request&)>& goes) {
    std::vector<Move> rest = best.moves;
    const size_t dropped = std::erase_if(rest, [&](const Move& move) {
      const Request* request = request_in(move);
      return request != nullptr && !is_evidence(best, *request) && goes(*request);
    });
    return dropped != 0 && shrinker.attempt(rest);
  };
  if (drop([](const Request& /*any*/) { return true; })) return;
  drop([&](const Request& each) { return !best.succeeded.contains(each.number); });
  drop([](const Request& each) { return !each.key.empty(); });
  drop([](const Request& each) { return each.operation == "read"; });
  drop([](const Request& each) { return each.key.empty(); });
  if (!best.failure.key.empty())
    drop([&](const Request& each) { return each.key != best.failure.key; });
  std::set<std::string> clients;
  for (const Move& move : best.moves) {
    if (const Request* request = request_in(move)) clients.insert(request->client);
  }
  for (const std::string& client : clients)
    drop([&](const Request& each) { return each.client == client; });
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
  shrinker.attempt(shrinker.best().moves);
  drop_kinds_of_request(shrinker);
  shrinker.remove(is_injection);
}

void shrink_requests(Shrinker& shrinker, size_t least) {
  shrinker.remove(
      [&](const Move& move) {
        return request_in(move) != nullptr && !is_evidence(shrinker.best(), *request_in(move));
      },
      least);
}

}  // namespace

// Timers that are drawn at random make a run chaotic: with an early fault gone, another node wins
// each later election, and the rest of the moves miss. So where moves cannot be taken out, short
// runs like the failing one are simulated, in case the same failure comes sooner in one of them.
FailingSchedule shrink_simulated_run(Shrinker& shrinker, Executor& executor, const Scope& scope) {
  const auto size_of = [](const Shrinker& each) { return each.best().trace.steps.size(); };
  const auto goes_on = [&] { return shrinker.goes_on(); };
  Draws draws(shrinker.best().seed.value_or(0));
  shrink_in_layers(shrinker);
  for (int search = 0; search < kSearches && size_of(shrinker) > kShortEnough; ++search) {
    const Likeness failing = likeness_of(shrinker.best());
    for (int run = 0; run < kShortRuns; ++run) {
      Likeness like = failing;
      like.faults = std::min(like.faults, static_cast<int>(draws.between(1, 2 + (run / 16))));
      const uint64_t seed = draws.below(kNodeSeeds);
      auto found = shrinker.find(seed, [&](Execution& execution) {
        return take_simulated_moves(execution, executor, scope, mixed(seed), goes_on, like);
      });
      if (!found) continue;
      Shrinker other = shrinker.of(std::move(*found));
      shrink_in_layers(other);
      shrink_requests(other, 1);
      if (other.best().trace.steps.size() > kShortEnough) other.finish();
      shrinker.adopt(other.best());
      break;
    }
  }
  shrink_requests(shrinker, 1);
  return shrinker.finish();
}

}  // namespace met
