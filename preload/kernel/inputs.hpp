// What the controller tells the node.
#pragma once

#include "channel/records.hpp"

namespace met::kernel {

// Reports the node idle, and applies the inputs of the next step, waiting for them if need be.
void take_next_step();

// In a snapshot: wakes the controller, and waits for its next Input::kRestore.
channel::Restoration next_restoration();

}  // namespace met::kernel
