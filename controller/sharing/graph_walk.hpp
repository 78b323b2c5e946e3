// Follows a range of a graph's paths through the records.

#pragma once

#include <vector>

#include "sharing/chunk.hpp"
#include "sharing/decisions.hpp"

namespace met {

// Goes depth first, in the order of the paths' numbers. Paths that reach one state with the same
// histories and the same pending messages have merged, and all that lies below is followed only
// once. A step that paths have in common is counted once too.
//
// It assumes that the graph has no cycle.
class GraphWalk {
 public:
  GraphWalk(Histories& histories, RecordedCluster& recorded, size_t max_bytes)
      : histories_(histories), recorded_(recorded), max_slots_(max_bytes / sizeof(Digest)) {}

  // Goes on from the end of the decisions.
  void look(const Chunk& chunk, Decisions& decisions);

 private:
  struct Frame {
    SharedState shared;
    uint32_t state = 0;
    // The next transition to take, and the index of the first path through it.
    uint32_t transition = 0;
    uint64_t path = 0;
    Digest digest;
    // Every path below so far lies in the range and passes.
    bool is_proven = true;
    // In the counter's log, before and after the transition that leads here.
    size_t mark_before = 0;
    size_t mark = 0;
  };

  void walk(const Chunk& chunk, Decisions& decisions);
  // False if the look is over.
  bool take_transition(const Chunk& chunk, Decisions& decisions);
  [[nodiscard]] bool is_proven(const Digest& digest) const;
  void remember_proven(const Digest& digest);

  Histories& histories_;
  RecordedCluster& recorded_;
  std::shared_ptr<const Paths> paths_;
  std::vector<Frame> frames_;
  size_t depth_ = 0;

  // Digests of merged states below which every path passes. A newer one takes an older's slot,
  // which costs only time.
  std::vector<Digest> proven_;
  size_t max_slots_;
  size_t remembered_ = 0;
};

}  // namespace met
