#include "explore/shrink.hpp"

#include <algorithm>

#include "check/failures.hpp"
#include "explore/simpler_faults.hpp"
#include "support/interrupt.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

// In a simulation, where a wait may be of any length.
std::vector<Move> with_waits_joined(const std::vector<Move>& moves) {
  std::vector<Move> joined;
  for (const Move& move : moves) {
    const auto* wait = std::get_if<PassTime>(&move.event);
    auto* last = joined.empty() ? nullptr : std::get_if<PassTime>(&joined.back().event);
    if (wait != nullptr && last != nullptr) {
      last->duration_ns += wait->duration_ns;
    } else {
      joined.push_back(move);
    }
  }
  return joined;
}

uint64_t digest_of_moves(const std::vector<Move>& moves, std::optional<uint64_t> seed) {
  uint64_t digest = seed ? mixed(*seed + 1) : 0;
  for (const Move& move : moves)
    digest = mixed(digest + hash_bytes(to_json(event_to_value(move.event))));
  return digest;
}

}  // namespace

Shrinker::Shrinker(Trials& trials, const Scope& scope, FailingSchedule failing,
                   const std::function<bool()>& goes_on)
    : trials_(trials),
      scope_(scope),
      best_(std::move(failing)),
      goes_on_(goes_on),
      tried_{digest_of_moves(best_.moves, best_.seed)} {}

std::optional<FailingSchedule> Shrinker::find(Executor& executor, std::optional<uint64_t> seed,
                                              const std::function<bool(Execution&)>& take_moves) {
  if (!goes_on()) return std::nullopt;
  try {
    Execution execution(executor, scope_, seed);
    if (take_moves(execution) && execution.finish()) return std::nullopt;
    FailingSchedule failing = execution.take_failing();
    if (identity_of(failing.failure) == identity_of(best_.failure)) return failing;
  } catch (const Interrupted&) {
    is_stopped_ = true;
  } catch (const InputError&) {
    // With moves taken out, what a node says may look like a mistake in the file.
    return std::nullopt;
  } catch (const ControlError&) {
    // What has been found is not to be lost for it.
    is_stopped_ = true;
  }
  return std::nullopt;
}

// A failure can move into the ending, whose repairs are steps too.
bool Shrinker::is_no_longer(const FailingSchedule& failing) const {
  return !scope_.simulation || failing.trace.steps.size() <= size();
}

void Shrinker::adopt(FailingSchedule failing) {
  if (!is_no_longer(failing)) return;
  best_ = std::move(failing);
  tried_.insert(digest_of_moves(best_.moves, best_.seed));
}

std::optional<size_t> Shrinker::attempt(size_t first, size_t end, const Candidate& candidate) {
  return attempt(first, end, candidate, best_.seed);
}

std::optional<size_t> Shrinker::attempt(size_t first, size_t end, const Candidate& candidate,
                                        std::optional<uint64_t> seed) {
  std::vector<uint64_t> digests(end);
  auto found = trials_.find_first(first, end, [&](size_t index, Executor& executor) {
    std::optional<FailingSchedule> failing;
    if (!goes_on()) return failing;
    const std::vector<Move> moves =
        scope_.simulation ? with_waits_joined(candidate(index)) : candidate(index);
    digests[index] = digest_of_moves(moves, seed);
    if (tried_.contains(digests[index])) return failing;
    failing = find(executor, seed, [&](Execution& execution) {
      return std::ranges::all_of(moves, [&](const Move& move) {
        return !execution.allows(move.event) || execution.take(move);
      });
    });
    if (failing && !is_no_longer(*failing)) failing.reset();
    return failing;
  });
  // Later ones may have been tried too, but that depends on the jobs.
  for (size_t i = first; i < (found ? found->index + 1 : end); ++i) tried_.insert(digests[i]);
  if (!found) return std::nullopt;
  adopt(std::move(found->failing));
  return found->index;
}

bool Shrinker::remove(const std::function<bool(const Move&)>& may_go) {
  const auto count = [&] {
    return static_cast<size_t>(std::ranges::count_if(best_.moves, may_go));
  };
  bool has_shrunk = false;
  for (size_t length = std::max<size_t>(count() / 2, 1); length > 0; length /= 2) {
    for (size_t last_end = count(); last_end > 0;) {
      const auto start_of = [&](size_t stretch) {
        return last_end - std::min(last_end, (stretch + 1) * length);
      };
      const auto taken = attempt(0, (last_end + length - 1) / length, [&](size_t stretch) {
        std::vector<Move> rest;
        size_t index = 0;
        for (const Move& move : best_.moves) {
          const bool is_counted = may_go(move);
          const bool is_inside =
              index >= start_of(stretch) && index < last_end - (stretch * length);
          if (!is_counted || !is_inside) rest.push_back(move);
          index += is_counted ? 1 : 0;
        }
        return rest;
      });
      if (!taken) break;
      has_shrunk = true;
      last_end = std::min(start_of(*taken), count());
    }
  }
  return has_shrunk;
}

bool Shrinker::join_waits() {
  return scope_.simulation && attempt(0, 1, [&](size_t /*only*/) { return best_.moves; });
}

bool Shrinker::pin_faults() {
  if (best_.story.empty()) return false;
  const std::vector<Move> exact = with_exact_faults(best_);
  const std::vector<Move> late = with_late_points(best_, exact);
  return attempt(0, 2, [&](size_t index) { return index == 0 ? late : exact; }).has_value();
}

bool Shrinker::simplify_faults() {
  bool has_changed = pin_faults();
  for (size_t index = 0; index < best_.moves.size();) {
    const std::vector<std::vector<Move>> simpler = with_simpler_fault(best_.moves, index);
    if (attempt(0, simpler.size(), [&](size_t each) { return simpler[each]; })) {
      has_changed = true;
    } else {
      ++index;
    }
  }
  return has_changed;
}

FailingSchedule Shrinker::finish() {
  const auto any = [](const Move& /*move*/) { return true; };
  const auto same_moves = [&](size_t /*only*/) { return best_.moves; };
  pin_faults();
  // A move that was passed over may have left two waits side by side.
  while (remove(any) || join_waits() || simplify_faults() ||
         (best_.seed && attempt(0, 1, same_moves, std::nullopt))) {
  }
  best_.is_minimal = goes_on();
  return best_;
}

}  // namespace met
