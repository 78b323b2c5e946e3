// The calls that describe a file or a file system.
#pragma once

#include <sys/stat.h>
#include <sys/statfs.h>

#include "kernel/base/real.hpp"

namespace met::kernel {

long sys_fstatat(int folder, const char* path, struct stat* answer, int flags);
long sys_statx(int folder, const char* path, int flags, unsigned mask, struct statx* answer);
// statfs or fstatfs.
long sys_statfs(const Call& call);

}  // namespace met::kernel
