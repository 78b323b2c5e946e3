// One cluster's worth of a run: takes chunks, decides their traces, and tells the collector.
#pragma once

#include <memory>
#include <optional>

#include "campaign/chunk_source.hpp"
#include "campaign/verdict_collector.hpp"
#include "sharing/guard.hpp"
#include "sharing/sharing.hpp"

namespace met {

enum class Method : uint8_t {
  // A step that was executed once stands for all that are like it.
  kShared,
  // Every step of every trace is executed, queued ahead where the records foretell its input.
  kEveryTrace,
  // The same, awaiting each step.
  kStepwise,
};

struct JobSettings {
  const System& system;
  Warn warn;
  Method method = Method::kShared;
  size_t max_sharing_bytes = 0;
  Observer* observer = nullptr;
};

// Decides traces from shared histories where it can, and executes the rest. It also executes a
// sample of those that passed once more, as the guard's audit.
//
// It is for one thread, and has a cluster of its own. It assumes that chunks come in rising order.
class Job final : private DecisionListener {
 public:
  Job(const JobSettings& settings, ChunkSource& chunks, VerdictCollector& verdicts)
      : settings_(settings),
        chunks_(chunks),
        verdicts_(verdicts),
        method_(settings.method),
        audits_(settings.system.seed) {}

  // Until there is no more work. Errors go to the collector.
  void run();

 private:
  void decide_chunk();
  void prepare_cluster();
  const Trace& trace_at(uint64_t offset);
  std::optional<Failure> execute(const Trace& trace);
  void fail(uint64_t offset, uint64_t count, const Trace& trace, Failure failure);
  // Reports what the judge has counted, and of an executed trace what it could not judge.
  void report_counts(std::optional<uint64_t> executed_offset = std::nullopt);
  void execute_each(uint64_t offset, uint64_t count);
  bool execute_ahead(uint64_t offset, uint64_t count);
  void record_pass(uint64_t offset, uint64_t count);
  void audit(uint64_t offset, uint64_t count, bool were_executed);

  void passed(uint64_t offset, uint64_t count) override;
  void undecided(uint64_t offset, uint64_t count, size_t steps) override;
  void executed(uint64_t steps) override;
  [[nodiscard]] bool wants(uint64_t offset) const override;

  const JobSettings& settings_;
  ChunkSource& chunks_;
  VerdictCollector& verdicts_;
  Method method_;
  AuditPlan audits_;
  Chunk chunk_;
  // The first position of the chunk that has no verdict yet.
  uint64_t position_ = 0;
  Trace path_;
  std::unique_ptr<Cluster> cluster_;
  std::unique_ptr<Executor> executor_;
  std::unique_ptr<Sharing> sharing_;
  uint64_t counted_steps_ = 0;
};

}  // namespace met
