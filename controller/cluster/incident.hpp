// What a fault did inside a node, as opposed to the event that asked for it.
#pragma once

#include <string>
#include <vector>

#include "trace/trace.hpp"

namespace met {

struct Incident {
  enum class Kind : uint8_t {
    // At its crash point.
    kDeath,
    kPowerLoss,
    // By itself, after a fault had made one of its calls fail.
    kExit,
    kFailedCall,
    // Of a sync or a thread. There can be thousands.
    kDelay,
  };

  Kind kind = Kind::kDelay;
  Fault::Kind fault = Fault::Kind::kCrash;
  int node = 0;
  // A safe sentence that names the node, with no full stop, and safe lines that follow it.
  std::string text;
  std::vector<std::string> lines;

  // Of a death: which of its crash point's calls that was, counted from the start of this event.
  int nth_in_event = 0;
  // Of a thread that was held.
  int site = 0;
  // The rest is of a power loss. It is not as asked if the fault lists something that was not kept.
  std::vector<KeptChanges> kept;
  size_t lost_changes = 0;
  size_t lost_sectors = 0;
  bool is_as_asked = true;
};

}  // namespace met
