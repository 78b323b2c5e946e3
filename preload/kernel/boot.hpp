// Brings up the virtual kernel in a program that has just started.
#pragma once

namespace met::kernel {

// For the first process of a node.
void boot(int segment_descriptor);

// For a program that a process of the node has executed.
void resume_after_exec(int arena_descriptor);

}  // namespace met::kernel
