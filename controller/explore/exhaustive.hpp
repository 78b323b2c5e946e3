// The search that takes every schedule within bounds.

#pragma once

#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "explore/explorer.hpp"
#include "explore/shared_walk.hpp"
#include "report/result.hpp"
#include "sharing/guard.hpp"

namespace met {

// Goes breadth first, on shared histories where the scope allows it and otherwise by executing each
// schedule. Of schedules that give each node the same history and leave the same messages pending,
// only the first goes on.
//
// It assumes that nodes repeat themselves, and stops with ControlError where it sees one that does
// not. It is for one job.
class Exhaustive {
 public:
  struct Settings {
    // Schedules are dealt out by their first requests, to shards and then to their jobs.
    Shard shard;
    Shard job;
    bool shares = true;
    size_t max_bytes = 0;
    std::function<bool()> goes_on;
  };

  Exhaustive(Explorer& explorer, Settings settings);

  // Rounds go in order, from 1. False if it had to stop.
  bool cover(int round);
  // Those that the cluster's own count leaves out.
  [[nodiscard]] uint64_t batched_steps() const { return batched_steps_; }

 private:
  static constexpr uint32_t kShared = UINT32_MAX;

  // A schedule that has passed and can go on. The first is the empty one.
  struct Prefix {
    const Move* move = nullptr;
    uint32_t parent = 0;
    // Where it was executed, the index of its moves among `executed_moves_`.
    uint32_t moves = kShared;
  };
  // What decides who takes a schedule, and whether an earlier round has.
  struct Usage {
    void add(const Move& move);

    uint64_t requests_hash = 0;
    uint64_t dealt_by = 0;
    Bounds used;
  };

  [[nodiscard]] bool goes_on() const;
  [[nodiscard]] bool is_ours(const Usage& usage) const;
  [[nodiscard]] bool is_wanted(const Usage& usage) const;
  [[nodiscard]] bool counts(const Usage& usage) const;
  bool is_first_at(Digest digest);
  const Move* keep(const Move& move);
  const Move* keep(const Delivery& delivery);
  Usage trace_back(uint32_t prefix);

  // Each is false if it waits for histories to be executed.
  bool expand(uint32_t prefix);
  bool expand_shared(uint32_t prefix, const Usage& usage);
  void list_shared_moves(const ScheduleState& schedule);
  // These are for the schedule in `path_`, which extends `parent`.
  void pass_shared(uint32_t parent, const Usage& usage, const SharedWalk::Place& place);
  void execute(uint32_t parent, const Usage& usage);

  Explorer& explorer_;
  const Scope& scope_;
  Settings settings_;
  std::unique_ptr<SharedWalk> walk_;
  AuditPlan audits_;
  uint64_t passed_shared_ = 0;
  uint64_t batched_steps_ = 0;

  // Each distinct move is stored once, for all rounds.
  std::map<std::string, Move> moves_by_text_;
  FlatMap<uint64_t, const Move*> deliveries_;
  std::map<std::pair<int, std::vector<int>>, std::vector<const Move*>> requests_;

  int round_ = 0;
  Bounds bounds_;
  std::deque<Prefix> prefixes_;
  std::deque<std::vector<const Move*>> executed_moves_;
  // The two halves of each digest.
  FlatMap<uint64_t, uint64_t> seen_;

  // Scratch for `expand`.
  std::vector<const Move*> path_;
  std::vector<const Move*> choices_;
  SharedWalk::Place place_;
  std::vector<SharedWalk::Place> next_places_;
  std::vector<Followed> outcomes_;
};

}  // namespace met
