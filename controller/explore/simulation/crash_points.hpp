// `--strategy crash-points`: one short run, in which a node dies at each of its calls in turn.
#pragma once

#include <vector>

#include "explore/explorer.hpp"

namespace met {

// A point is before a call that changes the node's folder, syncs or sends, or at the end of the
// run. Nothing that a power loss or a client can tell happens between two of them.
//
// It assumes that the nodes repeat themselves, so each job finds the same points by itself.
class CrashPoints {
 public:
  // Executes the run that the seed picks, with no fault, and counts the points. There are none if
  // it fails. `explorer` must outlive it.
  CrashPoints(Explorer& explorer, uint64_t seed);

  [[nodiscard]] size_t size() const { return points_.size(); }
  // Applies each of the scope's crashes and power losses there. A power loss also keeps each prefix
  // of a few unsynced changes, all but each one of them, and some seeded parts.
  void take(size_t index);

 private:
  struct Point {
    int node = 0;
    // Of its calls, or 0 for the end.
    int nth = 0;
  };
  struct Outcome {
    bool has_passed = false;
    size_t lost_changes = 0;
    size_t lost_sectors = 0;
  };

  void require_successes() const;
  void count_points();
  // A fault of several nodes comes as soon as the point's own node has died.
  Outcome execute(Fault fault, const Point& point);
  void keep_parts(Fault fault, const Outcome& plain, size_t index);

  Explorer& explorer_;
  uint64_t node_seed_;
  std::vector<Move> moves_;
  std::vector<Point> points_;
};

}  // namespace met
