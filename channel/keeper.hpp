// How the controller starts met-keeper, which outlives it just long enough to clean up.
//
//   met-keeper node LIBRARY FOLDER PROGRAM ARGV0 ARGUMENTS...
//     Runs the program with the library preloaded, unless LIBRARY is empty, and tells the segment
//     how it ended. Kills it and all its descendants once the lifeline closes.
//   met-keeper adopt PID
//     The same for a copy of a snapshot, which is its child already and leads a process group.
//   met-keeper helper PROGRAM ARGUMENTS...
//     Runs the program as it is, and kills it and its descendants in the same way.
//   met-keeper sweep FOLDER
//     Removes the folder, and what its nodes have left elsewhere, once the lifeline closes.
#pragma once

namespace met::channel {

// The read end of a pipe that nobody writes to. It closes however its holders end.
inline constexpr int kLifelineDescriptor = 3;
// The rest are for `node` and `adopt` only.
inline constexpr int kSegmentDescriptor = 4;
// The write end of the sweeper's lifeline: the folder stays until the node is gone. For `adopt`
// it is that of the snapshot's lifeline.
inline constexpr int kSweepDescriptor = 5;
// The log, if standard output is one, so that a flood can be trimmed.
inline constexpr int kLogDescriptor = 6;

// For `adopt`: its closing tells the controller that the keeper has ended.
inline constexpr int kEndWatchDescriptor = 7;

// A log that reaches twice this is trimmed to it.
inline constexpr int kKeptLogBytes = 8 << 20;

}  // namespace met::channel
