#include "campaign/job.hpp"

#include <fmt/core.h>

#include <chrono>

#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using namespace std::chrono_literals;

// Chunks grow until one takes about this long: long enough for full batches, and short enough for
// progress to show and for jobs to end together.
constexpr auto kChunkTime = 250ms;
constexpr uint64_t kFirstSharedChunk = 64;
constexpr uint64_t kMaxTracesAhead = 2048;
constexpr uint64_t kMaxChunk = uint64_t{1} << 60;

}  // namespace

void Job::run() {
  try {
    const uint64_t least = method_ == Method::kStepwise ? 1 : kFirstSharedChunk;
    for (uint64_t size = least; verdicts_.limit() > position_ && chunks_.next(size, chunk_);) {
      const auto start = std::chrono::steady_clock::now();
      position_ = chunk_.position;
      if (!wants(0)) return;
      decide_chunk();
      const auto took = std::chrono::steady_clock::now() - start;
      if (took < kChunkTime / 2 && chunk_.count == size) size = std::min(size * 4, kMaxChunk);
      if (took > kChunkTime * 4) size = std::max(size / 2, least);
    }
  } catch (const Interrupted&) {
    verdicts_.stop();
  } catch (const PassesAreInDoubt&) {
    // What other jobs take for granted may be false too, so all stop at once.
    verdicts_.abort_at(0, std::current_exception());
  } catch (const std::exception&) {
    verdicts_.abort_at(position_, std::current_exception());
  }
}

void Job::prepare_cluster() {
  const int nodes = chunk_.nodes != 0 ? chunk_.nodes : settings_.system.node_count;
  // Only a file of one trace names a time.
  const auto start_time =
      start_time_for(settings_.system, chunk_.paths ? std::nullopt : chunk_.traces[0].start_time);
  if (cluster_ && cluster_->node_count() == nodes && cluster_->start_time() == start_time) return;
  sharing_.reset();
  executor_.reset();
  cluster_.reset();
  counted_steps_ = 0;
  cluster_ = std::make_unique<Cluster>(
      settings_.system, nodes,
      ClusterOptions{.warn = settings_.warn, .is_interruptible = true, .start_time = start_time});
  cluster_->set_observer(settings_.observer);
  executor_ = std::make_unique<Executor>(*cluster_);
}

void Job::decide_chunk() {
  prepare_cluster();
  if (chunk_.first == 0 && !has_checks(trace_at(0))) {
    settings_.warn(
        "a trace expects nothing, so only a crash, a hang or a missing message can fail it");
  }
  if (method_ == Method::kStepwise || !chunk_.may_share) return execute_each(0, chunk_.count);
  if (!sharing_)
    sharing_ =
        std::make_unique<Sharing>(*cluster_, executor_->judge(), settings_.max_sharing_bytes);
  try {
    sharing_->decide(chunk_, *this);
  } catch (const RecordsAreWrong& error) {
    if (method_ == Method::kShared || sharing_->may_fail_a_check(error.mismatch())) throw;
    // No verdict so far rests on the records, so only speed is lost.
    const std::string_view text = error.what();
    settings_.warn(fmt::format("{}, so each step is awaited", text.substr(0, text.find('.'))));
    method_ = Method::kStepwise;
    sharing_.reset();
    execute_each(position_ - chunk_.position, chunk_.position + chunk_.count - position_);
  }
}

bool Job::wants(uint64_t offset) const { return chunk_.position + offset < verdicts_.limit(); }

const Trace& Job::trace_at(uint64_t offset) {
  if (!chunk_.paths) return chunk_.traces[offset];
  return path_ = met::trace_at(*chunk_.paths->graph, chunk_.paths->counts, chunk_.first + offset);
}

void Job::executed(uint64_t steps) {
  verdicts_.steps_executed += steps + cluster_->steps_executed() - counted_steps_;
  counted_steps_ = cluster_->steps_executed();
}

std::optional<Failure> Job::execute(const Trace& trace) {
  auto failure = sharing_ ? replay_and_compare(*executor_, sharing_->histories(), trace,
                                               {.failure_comes_first = method_ != Method::kShared})
                          : executor_->replay(trace);
  // Not every failure is kept, and a node that was killed from outside must not count as one.
  if (failure && failure->verdict == Verdict::kCrash) {
    confirm(*cluster_, {.trace = trace, .failure = *failure}, "A trace");
  }
  executed(0);
  return failure;
}

void Job::report_counts(std::optional<uint64_t> executed_offset) {
  Counts counts = executor_->take_counts();
  if (executed_offset && !executor_->unjudged().empty()) {
    const uint64_t number = chunk_.first + (*executed_offset * chunk_.stride) + 1;
    executor_->add_unjudged(counts, fmt::format("trace {} of {}", with_commas(number),
                                                printable(chunks_.name_of(chunk_.input))));
  }
  verdicts_.add_counts(counts);
}

void Job::fail(uint64_t offset, uint64_t count, const Trace& trace, Failure failure) {
  executor_->judge().counter().keep();
  report_counts();
  verdicts_.fail(chunk_.position + offset, count,
                 {chunk_.input, chunk_.first + (offset * chunk_.stride), trace, std::move(failure),
                  cluster_->has_just_started()});
  position_ = chunk_.position + offset + count;
}

void Job::execute_each(uint64_t offset, uint64_t count) {
  for (const uint64_t end = offset + count; offset < end && wants(offset); ++offset) {
    const Trace& trace = trace_at(offset);
    cluster_->reset(disk_use_of(trace));
    if (auto failure = execute(trace)) {
      fail(offset, 1, trace, std::move(*failure));
      continue;
    }
    executor_->judge().counter().keep();
    report_counts(offset);
    audit(offset, 1, true);
    verdicts_.pass(position_++, 1);
  }
}

void Job::audit(uint64_t offset, uint64_t count, bool were_executed) {
  const uint64_t end = chunk_.position + offset + count;
  for (auto next = audits_.next_from(chunk_.position + offset); next.position < end;
       next = audits_.next_from(next.position + 1)) {
    // What was executed has only the reset left to doubt. The cluster audits its copies itself.
    if (were_executed && (!next.from_fresh_start || cluster_->is_fresh())) continue;
    next.from_fresh_start ? cluster_->restart() : cluster_->reset();
    const Trace& trace = trace_at(next.position - chunk_.position);
    const auto failure = execute(trace);
    ++verdicts_.audited;
    if (failure) throw failed_audit(*cluster_, "A trace", trace, *failure, next.from_fresh_start);
  }
}

bool Job::execute_ahead(uint64_t offset, uint64_t count) {
  Batch batch(cluster_->node_count());
  for (uint64_t i = 0; i < count; ++i) {
    if (!sharing_->plan_execution(trace_at(offset + i), batch)) return false;
  }
  const bool is_done = sharing_->batcher().execute_all(batch, [&] { return wants(offset); });
  executed(sharing_->batcher().steps());
  return is_done;
}

void Job::record_pass(uint64_t offset, uint64_t count) {
  report_counts();
  audit(offset, count, false);
  verdicts_.pass(chunk_.position + offset, count);
  position_ = chunk_.position + offset + count;
}

void Job::passed(uint64_t offset, uint64_t count) {
  if (method_ == Method::kShared) return record_pass(offset, count);
  for (const uint64_t end = offset + count; offset < end && wants(offset); offset += count) {
    count = std::min(end - offset, kMaxTracesAhead);
    execute_ahead(offset, count) ? record_pass(offset, count) : execute_each(offset, count);
  }
}

void Job::undecided(uint64_t offset, uint64_t count, size_t steps) {
  if (count > 1 && method_ == Method::kShared) {
    Trace common = trace_at(offset);
    common.steps.resize(steps);
    cluster_->reset();
    if (auto failure = execute(common)) return fail(offset, count, common, std::move(*failure));
  }
  execute_each(offset, count);
}

}  // namespace met
