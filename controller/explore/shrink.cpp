#include "explore/shrink.hpp"

#include <algorithm>

#include "check/failures.hpp"
#include "support/interrupt.hpp"

namespace met {
namespace {

// Moves that depended on one that was taken out are passed over.
std::optional<FailingSchedule> attempt(Executor& executor, const Scope& scope,
                                       const std::vector<Move>& moves, size_t gap_start,
                                       size_t gap_end) {
  Execution execution(executor, scope);
  for (size_t i = 0; i < moves.size(); ++i) {
    if ((i >= gap_start && i < gap_end) || !execution.allows(moves[i].event)) continue;
    if (!execution.take(moves[i])) return execution.take_failing();
  }
  if (execution.finish()) return std::nullopt;
  return execution.take_failing();
}

}  // namespace

FailingSchedule shrink(Executor& executor, const Scope& scope, FailingSchedule failing,
                       const std::function<bool()>& goes_on) {
  // Long stretches first, as most of a random schedule has no part in its failure.
  for (size_t length = std::max<size_t>(failing.moves.size() / 2, 1);;) {
    bool has_shrunk = false;
    for (size_t end = failing.moves.size(); end > 0;) {
      if (!goes_on()) return failing;
      const size_t start = end - std::min(end, length);
      std::optional<FailingSchedule> shorter;
      try {
        shorter = attempt(executor, scope, failing.moves, start, end);
      } catch (const Interrupted&) {
        return failing;
      } catch (const UndecidedSchedule&) {
        // What has been found is not to be lost for it.
        return failing;
      }
      if (shorter && identity_of(shorter->failure) == identity_of(failing.failure)) {
        failing = std::move(*shorter);
        has_shrunk = true;
      }
      end = std::min(start, failing.moves.size());
    }
    if (length == 1 && !has_shrunk) break;
    length = std::max<size_t>(length / 2, 1);
  }
  failing.is_minimal = true;
  return failing;
}

}  // namespace met
