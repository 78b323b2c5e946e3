// The calls that move bytes from one descriptor to another.
#pragma once

#include "kernel/base/real.hpp"

namespace met::kernel {

long sys_sendfile(const Call& call);
long sys_splice(const Call& call);
long sys_vmsplice(Call call);

}  // namespace met::kernel
