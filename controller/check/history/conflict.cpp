#include "check/history/conflict.hpp"

#include <algorithm>
#include <iterator>

#include "check/history/order_search.hpp"

namespace met {
namespace {

using namespace std::chrono_literals;

// The verdict stands already, so a smaller conflict is not worth a long wait.
constexpr auto kTimeForConflict = 20s;
constexpr auto kTimeForAttempt = 2s;

// As seen from `from` to `to` alone.
RegisterHistory stretch_of(const RegisterHistory& history, size_t from, size_t to) {
  RegisterHistory stretch{.value_count = history.value_count, .starts_with_any_value = from != 0};
  for (Access access : history.accesses) {
    if (access.start > to) break;
    access.is_optional |= access.start < from || access.end > to;
    if (access.end < from || (access.is_optional && access.is_read())) continue;
    if (access.end > to) access.end = kOpenEnd;
    stretch.accesses.push_back(access);
  }
  return stretch;
}

std::vector<size_t> required_starts(const RegisterHistory& history) {
  std::vector<size_t> starts;
  for (const Access& access : history.accesses) {
    if (!access.is_optional) starts.push_back(access.start);
  }
  return starts;
}

// Of the operations that start from `first` to `last`.
RegisterHistory without_demands(RegisterHistory history, size_t first, size_t last) {
  for (Access& access : history.accesses) {
    access.is_optional |= access.start >= first && access.start <= last;
  }
  std::erase_if(history.accesses,
                [](const Access& access) { return access.is_optional && access.is_read(); });
  return history;
}

// The required ones, and the others that could have given those their values.
Operations operations_to_show(const RegisterHistory& history, const RegisterHistory& whole) {
  std::vector<bool> is_needed(history.value_count);
  size_t first_start = kOpenEnd;
  for (const Access& access : history.accesses) {
    if (access.is_optional) continue;
    first_start = std::min(first_start, access.start);
    if (!access.is_write()) is_needed[access.needs] = true;
  }
  Operations shown;
  for (const Access& access : history.accesses) {
    if (!access.is_optional || (is_needed[access.leaves] && access.end > first_start)) {
      shown.push_back(access.operation);
    }
  }
  // A reader asks where each value came from, even if that was long overwritten.
  std::vector<const Operation*> last_writers(history.value_count);
  for (const Access& access : whole.accesses) {
    if (access.is_read() || !is_needed[access.leaves] || access.end >= first_start) continue;
    last_writers[access.leaves] = access.operation;
  }
  std::ranges::remove_copy(last_writers, std::back_inserter(shown), nullptr);
  return shown;
}

}  // namespace

Operations smallest_conflict(const RegisterHistory& history, size_t failed_at,
                             const HistoryLimits& limits) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = std::min(limits.deadline, Clock::now() + kTimeForConflict);
  RegisterHistory conflict = stretch_of(history, 0, failed_at);
  const auto take_if_unordered = [&](RegisterHistory weaker) {
    const HistoryLimits attempt{std::min(deadline, Clock::now() + kTimeForAttempt),
                                limits.max_bytes};
    if (search_for_order(weaker, attempt).kind != OrderResult::Kind::kNone) return false;
    conflict = std::move(weaker);
    return true;
  };

  std::vector<size_t> starts = required_starts(conflict);
  for (size_t count = 1; count <= starts.size() && Clock::now() < deadline; count *= 2) {
    if (take_if_unordered(stretch_of(history, starts[starts.size() - count], failed_at))) break;
  }
  for (size_t length = required_starts(conflict).size(); length > 1;) {
    length = (length + 1) / 2;
    starts = required_starts(conflict);
    for (size_t i = 0; i < starts.size() && Clock::now() < deadline; i += length) {
      const size_t last = starts[std::min(i + length, starts.size()) - 1];
      take_if_unordered(without_demands(conflict, starts[i], last));
    }
  }
  return operations_to_show(conflict, history);
}

}  // namespace met
