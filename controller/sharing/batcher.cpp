#include "sharing/batcher.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "sharing/guard.hpp"

namespace met {
namespace {

// About as many histories as fill the rings.
constexpr size_t kMaxBatchHistories = 2048;
// Above what ordinary batches add, so that only nodes that write far more are cut short.
constexpr size_t kMaxExcessBytes = size_t{128} << 20;

}  // namespace

uint64_t Batcher::execute_wanted(const std::function<bool()>& goes_on) {
  Batch batch(cluster_.node_count());
  for (const HistoryId leaf : histories_.take_wanted())
    batch[histories_[leaf].node - 1].push_back({leaf});
  execute_all(batch, goes_on);
  return steps_;
}

bool Batcher::is_full() const { return histories_.bytes() > max_bytes_ + kMaxExcessBytes; }

bool Batcher::execute_all(const Batch& batch, const std::function<bool()>& goes_on) {
  steps_ = 0;
  size_t most = 0;
  for (const auto& own : batch) most = std::max(most, own.size());
  for (size_t done = 0; done < most;) {
    if (!goes_on()) return false;
    cluster_.reset();
    // The first of a batch needs no reset of its own.
    const size_t count =
        std::min({most - done, kMaxBatchHistories, cluster_.resets_until_restart() + 1});
    cluster_.count_queued_resets(count - 1);
    for (int node = 1; node <= cluster_.node_count(); ++node) {
      const std::span own(batch[node - 1]);
      if (done >= own.size()) continue;
      if (!execute(node, own.subspan(done, std::min(count, own.size() - done)))) return false;
    }
    done += count;
  }
  return true;
}

void Batcher::queue_reset(StepQueue& queue, int node) {
  uint16_t request = 0;
  for (const std::string& bytes : cluster_.reset_of(node)) {
    queue.add(interpreter_.client_connection(node), bytes);
    slots_.push_back({0, Slot::Kind::kReset, request++});
  }
  queue.add_rewind();
}

void Batcher::queue_inspection(StepQueue& queue, int node, HistoryId id) {
  uint16_t request = 0;
  for (const std::string& bytes : cluster_.inspection_of(node)) {
    queue.add(inspection_connection_, bytes);
    slots_.push_back({id, Slot::Kind::kInspection, request++});
  }
}

void Batcher::queue_history(StepQueue& queue, int node, const PlannedHistory& planned) {
  const bool may_inspect = !histories_.has_irregular_inspection(node);
  size_t inputs = 0;
  const auto inspect_if_wanted = [&](HistoryId id) {
    const bool is_wanted = std::exchange(histories_[id].wants_inspection, false);
    if ((planned.inspections[inputs++] || is_wanted) && may_inspect) {
      queue_inspection(queue, node, id);
    }
  };
  inspect_if_wanted(Histories::root(node));
  histories_.path_of(planned.leaf, path_);
  for (const HistoryId id : path_) {
    const LocalInput& input = histories_.input(histories_[id].input);
    queue.add(input.connection, input.bytes);
    slots_.push_back({id, Slot::Kind::kInput});
    inspect_if_wanted(id);
  }
}

bool Batcher::execute(int node, std::span<const PlannedHistory> batch) {
  slots_.clear();
  StepQueue queue = cluster_.queue_for(node);
  inspection_connection_ = cluster_.inspection_connection(node);
  // Every batch starts by showing that the reset before it restored the state of the start.
  if (!cluster_.plan(node).inspect.empty())
    histories_[Histories::root(node)].wants_inspection = true;
  for (const PlannedHistory& planned : batch) {
    if (&planned != batch.data()) queue_reset(queue, node);
    queue_history(queue, node, planned);
  }

  for (const Slot& slot : slots_) {
    ++steps_;
    bool is_usable = false;
    bool has_hung = false;
    try {
      is_usable = queue.await();
    } catch (const Failed&) {
      has_hung = true;
    }
    const std::string_view outputs = queue.outputs();
    if (!is_usable) {
      record_trouble(node, slot, has_hung ? std::nullopt : std::optional(queue.crash()));
    } else if (slot.kind == Slot::Kind::kInput) {
      is_usable = record_outcome(node, slot.history, outputs);
    } else if (slot.kind == Slot::Kind::kInspection) {
      is_usable = record_inspection(node, slot, outputs);
    } else {
      is_usable = record_reset(node, slot, outputs);
    }
    if (!is_usable || is_full()) {
      cluster_.stop();
      return false;
    }
  }
  return true;
}

// The traces that come here are executed whole, which tells what went wrong.
void Batcher::record_trouble(int node, const Slot& slot, const std::optional<Failure>& crash) {
  if (slot.kind == Slot::Kind::kInput) {
    histories_[slot.history].outcome =
        histories_.outcomes.add("", {.kind = Outcome::Kind::kCrashOrHang});
  } else if (slot.kind == Slot::Kind::kInspection) {
    histories_[slot.history].inspection =
        histories_.inspections.add("", {.is_crash_or_hang = true});
  } else {
    return cluster_.warn(fmt::format("restarted after a failed reset: node {} {} in it", node,
                                     crash ? "crashed" : "hung"));
  }
  if (crash) {
    return require_crash_repeats(cluster_, histories_, slot.history,
                                 slot.kind == Slot::Kind::kInspection, *crash);
  }
  // Trying a hang again would take another timeout.
  cluster_.warn(
      fmt::format("node {} hung in a batch of steps, so those are executed one at a time", node));
}

bool Batcher::record_outcome(int node, HistoryId id, std::string_view outputs) {
  if (const OutcomeId known = histories_[id].outcome; known != 0) {
    const Outcome& outcome = histories_.outcomes[known];
    if (outcome.kind == Outcome::Kind::kRegular && outcome.outputs != outputs) {
      report_mismatch(cluster_, histories_, {id, false, outcome.outputs, std::string(outputs)});
    }
    return outcome.kind == Outcome::Kind::kRegular;
  }
  const bool is_request = histories_.input(histories_[id].input).is_request;
  const uint32_t tag = (static_cast<uint32_t>(node) * 2) + (is_request ? 1 : 0);
  OutcomeId outcome = histories_.outcomes.find(histories_.key_for(tag, outputs));
  if (outcome == 0) {
    Outcome fresh = interpreter_.interpret(histories_, id, outputs);
    outcome = histories_.outcomes.add(histories_.key_for(tag, outputs), std::move(fresh));
  }
  histories_[id].outcome = outcome;
  return histories_.outcomes[outcome].kind == Outcome::Kind::kRegular;
}

RecordedInspection Batcher::interpret_inspection(int node, std::string_view outputs) {
  RecordedInspection inspection{.outputs = std::string(outputs)};
  std::string replies;
  size_t start = 0;
  for (size_t i = 0; i < inspection_ends_.size(); ++i) {
    const Outcome outcome = interpreter_.interpret(
        histories_, node,
        StepReader::Request{inspection_connection_, cluster_.inspection_of(node)[i]},
        outputs.substr(start, inspection_ends_[i] - start));
    if (outcome.kind != Outcome::Kind::kRegular || !outcome.sent.empty()) return inspection;
    add_reply(replies, *outcome.reply);
    start = inspection_ends_[i];
  }
  try {
    inspection.state = cluster_.state_from(node, replies)->digest;
  } catch (const Failed&) {
    inspection.state.reset();
  }
  inspection.is_regular = true;
  return inspection;
}

bool Batcher::record_inspection(int node, const Slot& slot, std::string_view outputs) {
  if (slot.request == 0) {
    inspection_.assign(bytes_of(node));
    inspection_ends_.clear();
  }
  inspection_ += outputs;
  const std::string_view all = std::string_view(inspection_).substr(sizeof node);
  inspection_ends_.push_back(all.size());
  if (inspection_ends_.size() < cluster_.plan(node).inspect.size()) return true;

  InspectionId inspection = histories_.inspections.find(inspection_);
  if (inspection == 0)
    inspection = histories_.inspections.add(inspection_, interpret_inspection(node, all));
  const InspectionId before = std::exchange(histories_[slot.history].inspection, inspection);
  // By state, not by bytes: what the system file ignores may differ.
  if (before != 0 && histories_.inspections[before].state &&
      histories_.inspections[before].state != histories_.inspections[inspection].state) {
    report_mismatch(cluster_, histories_,
                    {slot.history, true, histories_.inspections[before].outputs, std::string(all)});
  }
  return histories_.inspections[inspection].is_regular;
}

bool Batcher::record_reset(int node, const Slot& slot, std::string_view outputs) {
  good_resets_.resize(std::max<size_t>(good_resets_.size(), slot.request + 1));
  if (!outputs.empty() && outputs == good_resets_[slot.request]) return true;
  const Outcome outcome =
      interpreter_.interpret(histories_, node,
                             StepReader::Request{interpreter_.client_connection(node),
                                                 cluster_.reset_of(node)[slot.request]},
                             outputs);
  if (outcome.refused) cluster_.require_reset_done(node, slot.request, outcome.reply);
  if (outcome.kind != Outcome::Kind::kRegular) return false;
  good_resets_[slot.request] = outputs;
  return true;
}

}  // namespace met
