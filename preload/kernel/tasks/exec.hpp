// Keeps the programs that a node executes under control, whatever environment they are given.
#pragma once

namespace met::kernel {

// Names the descriptor of the arena in an executed program.
inline constexpr const char* kArenaVariable = "MET_KERNEL_FD";

long sys_execveat(int folder, const char* path, char* const* arguments, char* const* environment,
                  int flags);

}  // namespace met::kernel
