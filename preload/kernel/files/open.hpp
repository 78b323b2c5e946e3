// Opening a file by its real path.
#pragma once

namespace met::kernel {

long sys_openat(int folder, const char* path, int flags, unsigned mode);

}  // namespace met::kernel
