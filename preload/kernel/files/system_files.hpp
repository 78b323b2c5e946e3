// Files that describe the machine or a process, whose real contents would differ from run to run
// and end up in a node's traffic. The program opens a copy with such figures replaced.
#pragma once

#include <optional>

namespace met::kernel {

// The result of open for reading, or nothing if the path is an ordinary one.
std::optional<long> open_system_file(const char* path, int flags);

}  // namespace met::kernel
