#include "explore/shrink.hpp"

#include <algorithm>

#include "check/failures.hpp"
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

std::optional<FailingSchedule> Shrinker::find(std::optional<uint64_t> seed,
                                              const std::function<bool(Execution&)>& take_moves) {
  if (!goes_on()) return std::nullopt;
  try {
    Execution execution(executor_, scope_, seed);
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

bool Shrinker::adopt(FailingSchedule failing) {
  // A failure can move into the ending, whose repairs are steps too.
  if (scope_.simulation && failing.trace.steps.size() > best_.trace.steps.size()) return false;
  best_ = std::move(failing);
  return true;
}

bool Shrinker::attempt(const std::vector<Move>& moves, std::optional<uint64_t> seed) {
  const std::vector<Move> taken = scope_.simulation ? with_waits_joined(moves) : moves;
  if (!tried_.insert(digest_of_moves(taken, seed)).second) return false;
  auto failing = find(seed, [&](Execution& execution) {
    return std::ranges::all_of(taken, [&](const Move& move) {
      return !execution.allows(move.event) || execution.take(move);
    });
  });
  return failing && adopt(std::move(*failing));
}

bool Shrinker::remove(const std::function<bool(const Move&)>& may_go, size_t least) {
  const auto count = [&] {
    return static_cast<size_t>(std::ranges::count_if(best_.moves, may_go));
  };
  bool has_shrunk = false;
  for (size_t length = std::max<size_t>(count() / 2, 1); length >= least; length /= 2) {
    for (size_t end = count(); end > 0 && goes_on();) {
      const size_t start = end - std::min(end, length);
      std::vector<Move> rest;
      size_t index = 0;
      for (const Move& move : best_.moves) {
        const bool is_counted = may_go(move);
        if (!is_counted || index < start || index >= end) rest.push_back(move);
        index += is_counted ? 1 : 0;
      }
      has_shrunk |= attempt(rest);
      end = std::min(start, count());
    }
  }
  return has_shrunk;
}

FailingSchedule Shrinker::finish() {
  const auto any = [](const Move& /*move*/) { return true; };
  // A move that was passed over may have left two waits side by side.
  const auto tidy = [&] { return scope_.simulation && attempt(best_.moves); };
  while (remove(any) || tidy() || (best_.seed && attempt(best_.moves, std::nullopt))) {
  }
  best_.is_minimal = goes_on();
  return best_;
}

}  // namespace met
