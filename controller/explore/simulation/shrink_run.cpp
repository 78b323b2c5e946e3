#include "explore/simulation/shrink_run.hpp"

#include <algorithm>

namespace met {
namespace {

const Request* request_in(const Move& move) { return std::get_if<Request>(&move.event); }

}  // namespace

void shrink_simulated_run(Shrinker& shrinker) {
  const FailingSchedule& best = shrinker.best();
  const auto is_evidence = [&](const Request& request) {
    return std::ranges::count(best.failure.requests, request.number) != 0;
  };
  const auto drop = [&](const std::function<bool(const Request&)>& goes) {
    std::vector<Move> rest = best.moves;
    std::erase_if(rest, [&](const Move& move) {
      return request_in(move) != nullptr && !is_evidence(*request_in(move)) && goes(*request_in(move));
    });
    return shrinker.attempt(rest);
  };
  shrinker.attempt(best.moves);
  drop([](const Request&) { return true; });
  drop([&](const Request& each) { return !best.succeeded.contains(each.number); });
  drop([&](const Request& each) { return each.operation == "read"; });
  shrinker.remove([](const Move& move) { return std::holds_alternative<Fault>(move.event) && !is_repair(std::get<Fault>(move.event)); });
  shrinker.remove([&](const Move& move) { return request_in(move) != nullptr && !is_evidence(*request_in(move)); });
}

}  // namespace met
