#include "explore/moves.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using Kind = Fault::Kind;

constexpr size_t kMaxRequestsAtOnce = 100'000;

// A name that stands alone becomes a number, and one within a text its digits.
Value with(Value value, const std::string& name, int number) {
  if (value.text() == nullptr) return value;
  if (*value.text() == name) return number;
  std::string text = *value.text();
  for (size_t at = text.find(name); at != std::string::npos; at = text.find(name, at)) {
    text.replace(at, name.size(), std::to_string(number));
  }
  return text;
}

Value::Array values_of(const Value::Array& choices, const ScheduleState& schedule, int node) {
  Value::Array values;
  for (const Value& choice : choices) {
    Value value = with(with(choice, "${request}", schedule.last_number + 1), "${node}", node);
    if (value.text() == nullptr || value.text()->find("${earlier}") == std::string::npos) {
      values.push_back(std::move(value));
      continue;
    }
    for (const int name : schedule.names) values.push_back(with(value, "${earlier}", name));
  }
  return values;
}

Request start_of(const RequestPattern& pattern, const ScheduleState& schedule, int node) {
  Request request = pattern.base;
  request.number = schedule.last_number + 1;
  request.node = node;
  return request;
}

void append(Request& request, const Value& value) {
  request.action.empty() ? request.words.push_back(to_plain_text(value))
                         : request.arguments.push_back(value);
}

void add_all(const RequestPattern& pattern, const ScheduleState& schedule, const Request& start,
             std::vector<Move>& moves) {
  const size_t filled = start.words.size() + start.arguments.size();
  if (filled == pattern.choices.size()) {
    moves.push_back({start, pattern.gives_name});
    if (moves.size() <= kMaxRequestsAtOnce) return;
    throw InputError(
        fmt::format("clients have over {} requests to choose from, which only "
                    "--strategy random can explore",
                    with_commas(kMaxRequestsAtOnce)));
  }
  for (const Value& value : values_of(pattern.choices[filled], schedule, start.node)) {
    Request longer = start;
    append(longer, value);
    add_all(pattern, schedule, longer, moves);
  }
}

bool is_possible_fault(const Fault& fault, const ScheduleState& schedule, const Cluster& cluster) {
  if (cluster.obstacle_to(fault)) return false;
  const auto& pending = cluster.pending();
  switch (fault.kind) {
    case Kind::kDrop:
    case Kind::kDuplicate: return may_be_lost(pending[*select_message(pending, fault.selection)]);
    case Kind::kHeal:
    case Kind::kRestart:
    case Kind::kResume: return schedule.needs(fault.kind, fault.node);
    case Kind::kPause: return !cluster.is_paused(fault.node);
    default: return true;
  }
}

}  // namespace

bool is_repair(const Fault& fault) {
  return fault.kind == Kind::kHeal || fault.kind == Kind::kRestart || fault.kind == Kind::kResume;
}

bool ScheduleState::needs(Kind repair, int node) const {
  return std::ranges::any_of(
      repairs, [&](const Fault& each) { return each.kind == repair && each.node == node; });
}

void ScheduleState::advance(const Move& move, bool is_void) {
  ++used.events;
  if (const auto* request = std::get_if<Request>(&move.event)) {
    last_number = request->number;
    if (is_void) return;
    ++used.requests;
    if (move.gives_name) names.push_back(request->number);
  }
  if (std::holds_alternative<PassTime>(move.event)) ++used.waits;
  const auto* fault = std::get_if<Fault>(&move.event);
  if (fault == nullptr) return;
  const auto forget = [&](Kind repair) {
    return std::erase_if(repairs, [&](const Fault& each) {
      return each.kind == repair && each.node == fault->node;
    });
  };
  if (is_repair(*fault)) {
    forget(fault->kind);
    return;
  }
  ++used.faults;
  if (fault->kind == Kind::kPartition && !needs(Kind::kHeal, 0)) repairs.push_back({Kind::kHeal});
  if (fault->kind == Kind::kPause) repairs.push_back({.kind = Kind::kResume, .node = fault->node});
  if (fault->kind == Kind::kCrash) {
    forget(Kind::kResume);
    repairs.push_back({.kind = Kind::kRestart, .node = fault->node});
  }
}

std::vector<Move> all_requests(const Scope& scope, const ScheduleState& schedule) {
  std::vector<Move> moves;
  for (const RequestPattern& pattern : scope.requests) {
    for (const int node : pattern.nodes) {
      add_all(pattern, schedule, start_of(pattern, schedule, node), moves);
    }
  }
  return moves;
}

std::optional<Move> some_request(const Scope& scope, const ScheduleState& schedule,
                                 const std::function<size_t(size_t)>& below) {
  const RequestPattern& pattern = scope.requests[below(scope.requests.size())];
  Request request = start_of(pattern, schedule, pattern.nodes[below(pattern.nodes.size())]);
  for (const Value::Array& choices : pattern.choices) {
    const Value::Array values = values_of(choices, schedule, request.node);
    if (values.empty()) return std::nullopt;
    append(request, values[below(values.size())]);
  }
  return Move{std::move(request), pattern.gives_name};
}

bool is_possible(const Event& event, const ScheduleState& schedule, const Cluster& cluster) {
  const auto& pending = cluster.pending();
  if (const auto* request = std::get_if<Request>(&event)) {
    // One that must be answered at once cannot go to a node that is known not to run.
    const bool may_wait = !request->accepted && !request->reply;
    return !cluster.is_down(request->node) && (may_wait || !cluster.is_paused(request->node));
  }
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    return select_message(pending, *delivery).has_value();
  }
  if (const auto* fault = std::get_if<Fault>(&event)) {
    return is_possible_fault(*fault, schedule, cluster);
  }
  return !std::holds_alternative<Settle>(event) || select_message(pending, {}).has_value();
}

std::vector<Fault> all_faults(const Scope& scope, const ScheduleState& schedule,
                              const Cluster& cluster) {
  std::vector<Fault> faults;
  for (const Fault& fault : scope.faults) {
    if (!is_possible_fault(fault, schedule, cluster)) continue;
    faults.push_back(fault);
    if (fault.kind != Kind::kReset) continue;
    const auto count = static_cast<int>(cluster.connections_between(fault.node, fault.peer));
    for (int nth = 1; count > 1 && nth <= count; ++nth) faults.emplace_back(fault).connection = nth;
  }
  const auto& pending = cluster.pending();
  for (size_t i = 0; (scope.drops || scope.duplicates) && i < pending.size(); ++i) {
    if (!may_be_lost(pending[i]) || !is_free(pending, i)) continue;
    if (scope.drops) faults.push_back({Kind::kDrop, selection_of(pending, i)});
    if (scope.duplicates) faults.push_back({Kind::kDuplicate, selection_of(pending, i)});
  }
  return faults;
}

std::vector<Move> all_moves(const Scope& scope, const Bounds& bounds, const ScheduleState& schedule,
                            const Cluster& cluster) {
  std::vector<Move> moves;
  if (schedule.used.requests < bounds.requests) moves = all_requests(scope, schedule);
  if (scope.delivers_in_order) moves.push_back({Settle{}});
  std::erase_if(moves,
                [&](const Move& move) { return !is_possible(move.event, schedule, cluster); });
  const auto& pending = cluster.pending();
  for (size_t i = 0; !scope.delivers_in_order && i < pending.size(); ++i) {
    if (is_free(pending, i)) moves.push_back({selection_of(pending, i)});
  }
  if (schedule.used.faults < bounds.faults) {
    for (Fault& fault : all_faults(scope, schedule, cluster)) moves.push_back({std::move(fault)});
  }
  for (const Fault& repair : schedule.repairs) moves.push_back({repair});
  if (schedule.used.waits < bounds.waits) {
    for (const PassTime& wait : scope.waits) moves.push_back({wait});
  }
  return moves;
}

}  // namespace met
