// Every schedule within bounds, breadth first. Of those that give each node the same history and
// leave the same messages pending, only the first goes on.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <vector>

#include "report/result.hpp"
#include "search/explore/explorer.hpp"
#include "search/explore/shared_walk.hpp"
#include "search/guard.hpp"

namespace met {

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
  struct Stop {
    const Move* move = nullptr;
    uint32_t parent = 0;
    // Where it was executed, the index of its moves among `executed_moves_`.
    uint32_t moves = kShared;
  };
  // What decides who takes a schedule, and whether an earlier round has.
  struct Tally {
    void add(const Move& move);

    uint64_t requests_hash = 0;
    uint64_t dealt_by = 0;
    Bounds used;
  };

  [[nodiscard]] bool goes_on() const;
  [[nodiscard]] bool is_ours(const Tally& tally) const;
  [[nodiscard]] bool is_wanted(const Tally& tally) const;
  [[nodiscard]] bool counts(const Tally& tally) const;
  bool is_first_at(Digest digest);
  const Move* keep(const Move& move);
  const Move* keep(const Delivery& delivery);
  Tally trace_back(uint32_t stop);

  // Each is false if it waits for histories to be executed.
  bool expand(uint32_t stop);
  bool expand_shared(uint32_t stop, const Tally& tally);
  void list_shared_moves(const Situation& situation);
  // These are for the schedule in `path_`, which extends `parent`.
  void pass_shared(uint32_t parent, const Tally& tally, const SharedWalk::Place& place);
  void execute(uint32_t parent, const Tally& tally);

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
  std::deque<Stop> stops_;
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
