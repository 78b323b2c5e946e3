// What the controller tells the node.
#pragma once

namespace met::kernel {

// Reports the node idle, and applies the inputs of the next step, waiting for them if need be.
void take_next_step();

}  // namespace met::kernel
