// The entries of a folder. Their order follows from their names alone, and is as unsorted as
// Linux's. /proc lists the node's own processes and threads.
#pragma once

namespace met::kernel {

long sys_getdents(int folder, char* buffer, unsigned size);

}  // namespace met::kernel
