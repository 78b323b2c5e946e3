#include "explore/exhaustive.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <numeric>

#include "check/error_with_trace.hpp"
#include "check/first_difference.hpp"
#include "explore/fingerprint.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

// Enough to fill the batches of histories, and few enough to stop soon.
constexpr size_t kPrefixesAtOnce = 2048;
// Schedules with fewer requests are taken by all jobs, and are few beside those with this many.
constexpr int kRequestsThatDeal = 3;

uint64_t hash_of(const Request& request) {
  uint64_t hash = mixed(hash_bytes(request.action) + request.node);
  if (!request.client.empty()) hash = mixed(hash + hash_bytes(request.client));
  for (const std::string& word : request.words) hash = mixed(hash + hash_bytes(word));
  for (const Value& argument : request.arguments) {
    const int64_t* number = argument.integer();
    hash = mixed(hash + (number != nullptr ? *number : hash_bytes(to_canonical_json(argument))));
  }
  return hash;
}

}  // namespace

void Exhaustive::Usage::add(const Move& move) {
  ++used.events;
  if (const auto* request = std::get_if<Request>(&move.event)) {
    requests_hash = mixed(requests_hash + hash_of(*request));
    if (++used.requests <= kRequestsThatDeal) dealt_by = requests_hash;
  } else if (const auto* fault = std::get_if<Fault>(&move.event)) {
    used.faults += is_repair(*fault) ? 0 : 1;
  } else if (std::holds_alternative<PassTime>(move.event)) {
    ++used.waits;
  }
}

Exhaustive::Exhaustive(Explorer& explorer, Settings settings)
    : explorer_(explorer),
      scope_(explorer.scope),
      settings_(std::move(settings)),
      audits_(explorer.cluster.system().seed) {
  if (!settings_.shares || !SharedWalk::suits(scope_)) return;
  explorer.cluster.prepare_for_queues();
  // Shared histories start with nothing pending.
  if (!explorer.cluster.pending().empty()) return;
  walk_ = std::make_unique<SharedWalk>(explorer.executor, scope_, settings_.max_bytes);
}

bool Exhaustive::goes_on() const {
  // Tables double as they grow.
  const size_t bytes = (2 * ((walk_ ? walk_->bytes() : 0) + (seen_.bucket_count() * 24))) +
                       (prefixes_.size() * sizeof(Prefix));
  if (bytes <= settings_.max_bytes && prefixes_.size() < kShared / 2) return settings_.goes_on();
  explorer_.cluster.warn("the exhaustive search stopped at its --memory");
  return false;
}

bool Exhaustive::is_ours(const Usage& usage) const {
  const uint64_t shards = settings_.shard.count;
  return std::cmp_equal(usage.dealt_by % shards, settings_.shard.index - 1) &&
         std::cmp_equal(usage.dealt_by / shards % settings_.job.count, settings_.job.index - 1);
}

bool Exhaustive::is_wanted(const Usage& usage) const {
  // Every shard tries each first request, so that it can tell whether any is ever accepted.
  if (usage.used.events == 1 && usage.used.requests == 1 && settings_.job.index == 1) return true;
  return is_ours(usage) || usage.used.requests < std::min(kRequestsThatDeal, bounds_.requests);
}

bool Exhaustive::counts(const Usage& usage) const {
  return is_ours(usage) && usage.used.rounds() == round_;
}

bool Exhaustive::is_first_at(Digest digest) {
  const auto [entry, is_new] = seen_.try_emplace(digest.low, digest.high);
  return is_new || entry->second != digest.high;
}

const Move* Exhaustive::keep(const Move& move) {
  std::string text = to_json(event_to_value(move.event)) + (move.gives_name ? "+" : "");
  if (const auto* request = std::get_if<Request>(&move.event))
    text += std::to_string(request->pattern);
  return &moves_by_text_.try_emplace(std::move(text), move).first->second;
}

const Move* Exhaustive::keep(const Delivery& delivery) {
  // Bounds keep a cause below 2^20, and nodes are below 2^8.
  const uint64_t key = (static_cast<uint64_t>(delivery.nth) << 36U) |
                       (static_cast<uint64_t>(delivery.cause) << 16U) |
                       static_cast<uint64_t>((delivery.from << 8) | delivery.to);
  const Move*& known = deliveries_[key];
  if (known == nullptr) known = keep(Move{delivery});
  return known;
}

Exhaustive::Usage Exhaustive::trace_back(uint32_t prefix) {
  path_.clear();
  for (; prefix != 0; prefix = prefixes_[prefix].parent) path_.push_back(prefixes_[prefix].move);
  std::ranges::reverse(path_);
  Usage usage;
  for (const Move* move : path_) usage.add(*move);
  return usage;
}

void Exhaustive::execute(uint32_t parent, const Usage& usage) {
  Cluster& cluster = explorer_.cluster;
  Execution execution(explorer_.executor, scope_);
  std::vector<const Move*> next;
  bool passed = true;
  {
    Fingerprint fingerprint(cluster, scope_);
    for (const Move* const& move : path_) {
      fingerprint.note(move->event);
      const bool is_allowed = execution.allows(move->event);
      passed = is_allowed && execution.take(*move);
      if (passed || (is_allowed && &move == &path_.back())) continue;
      const Trace trace = execution.take_failing().trace;
      throw ErrorWithTrace(
          fmt::format("the run did not repeat. A schedule that had passed could not go the same "
                      "way again, at "
                      "\"{}\". A node depends on something outside control, or the reset leaves "
                      "state behind.\n{}",
                      describe(move->event), find_first_difference(cluster, trace)),
          &trace);
    }
    if (passed && !execution.was_void()) {
      if (!is_first_at(fingerprint.digest(usage.requests_hash))) {
        return explorer_.executor.judge().counter().keep();
      }
      for (Move& move : all_moves(scope_, bounds_, execution.schedule(), cluster)) {
        next.push_back(keep(move));
      }
    }
  }
  passed = explorer_.finish(execution, passed);
  if (counts(usage)) {
    ++explorer_.results.exhaustive;
    if (!passed) explorer_.report(execution);
  }
  if (!passed || next.empty()) return;
  if (usage.used.events >= bounds_.events) {
    explorer_.results.was_cut_short = true;
    return;
  }
  executed_moves_.push_back(std::move(next));
  prefixes_.push_back({path_.empty() ? nullptr : path_.back(), parent,
                       static_cast<uint32_t>(executed_moves_.size() - 1)});
}

void Exhaustive::pass_shared(uint32_t parent, const Usage& usage, const SharedWalk::Place& place) {
  if (!place.was_void) {
    if (!is_first_at(walk_->digest_of(place, usage.requests_hash))) return;
    prefixes_.push_back({path_.back(), parent});
  }
  if (!counts(usage)) return;
  SearchResults& results = explorer_.results;
  results.exhaustive.fetch_add(1, std::memory_order_relaxed);
  if (place.state.pending.empty()) {
    results.add_final_state([&](int node) { return walk_->state_of(place, node); }, scope_);
  }
  const AuditPlan::Audit audit = audits_.next_from(passed_shared_);
  if (audit.position != passed_shared_++) return;
  walk_->audit(path_, audit.from_fresh_start);
  ++results.audited;
}

void Exhaustive::list_shared_moves(const ScheduleState& schedule) {
  choices_.clear();
  if (schedule.used.requests < bounds_.requests) {
    const auto [known, is_new] = requests_.try_emplace({schedule.last_number, schedule.names});
    if (is_new) {
      for (Move& move : all_requests(scope_, schedule)) known->second.push_back(keep(move));
    }
    choices_ = known->second;
  }
  const auto& pending = place_.state.pending;
  for (size_t i = 0; i < pending.size(); ++i) {
    if (is_free(pending, i)) choices_.push_back(keep(selection_of(pending, i)));
  }
}

bool Exhaustive::expand_shared(uint32_t prefix, const Usage& usage) {
  ScheduleState schedule;
  walk_->start(place_);
  for (const Move* move : path_) {
    walk_->take(place_, move->event);
    schedule.advance(*move, false);
  }
  Counter& counter = explorer_.executor.judge().counter();
  counter.drop();
  list_shared_moves(schedule);
  const auto usage_after = [&](const Move* move) {
    Usage next = usage;
    next.add(*move);
    return next;
  };
  std::erase_if(choices_, [&](const Move* move) { return !is_wanted(usage_after(move)); });

  next_places_.resize(std::max(next_places_.size(), choices_.size()));
  outcomes_.clear();
  for (size_t i = 0; i < choices_.size(); ++i) {
    const size_t mark = counter.mark();
    const Followed taken = walk_->take(next_places_[i] = place_, choices_[i]->event);
    outcomes_.push_back(taken == Followed::kOnward ? walk_->check(next_places_[i]) : taken);
    if (outcomes_.back() != Followed::kOnward) counter.drop(mark);
  }
  if (std::ranges::count(outcomes_, Followed::kBlocked) != 0) return false;
  counter.keep();

  for (size_t i = 0; i < choices_.size(); ++i) {
    const Usage next = usage_after(choices_[i]);
    path_.push_back(choices_[i]);
    // At the bound on events, only an execution has an ending.
    if (outcomes_[i] == Followed::kOnward && next.used.events < bounds_.events) {
      pass_shared(prefix, next, next_places_[i]);
    } else if (goes_on()) {
      execute(prefix, next);
    }
    path_.pop_back();
  }
  return true;
}

bool Exhaustive::expand(uint32_t prefix) {
  const Usage usage = trace_back(prefix);
  if (prefixes_[prefix].moves == kShared) return expand_shared(prefix, usage);
  for (const Move* move : std::exchange(executed_moves_[prefixes_[prefix].moves], {})) {
    Usage next = usage;
    next.add(*move);
    path_.push_back(move);
    if (is_wanted(next) && goes_on()) execute(prefix, next);
    path_.pop_back();
  }
  return true;
}

bool Exhaustive::cover(int round) {
  round_ = round;
  bounds_ = scope_.bounds.in_round(round);
  prefixes_.clear();
  executed_moves_.clear();
  seen_.clear();
  path_.clear();
  execute(0, {});
  if (walk_ && !prefixes_.empty()) prefixes_[0].moves = kShared;

  std::vector<uint32_t> open;
  for (size_t done = 0; done < prefixes_.size() && goes_on();) {
    open.resize(std::min(prefixes_.size() - done, kPrefixesAtOnce));
    std::iota(open.begin(), open.end(), static_cast<uint32_t>(done));
    done += open.size();
    while (!open.empty() && goes_on()) {
      std::erase_if(
          open, [&](uint32_t prefix) { return !explorer_.results.is_stopped && expand(prefix); });
      if (walk_) batched_steps_ += walk_->execute_wanted(settings_.goes_on);
    }
  }
  return goes_on();
}

}  // namespace met
