// Calls on real descriptors that take or give the id of a process. Linux knows only real ones.
#pragma once

#include <sys/socket.h>

#include "kernel/base/real.hpp"

namespace met::kernel {

// Each passes on any command, request or option.
long pass_fcntl(Call call);
long pass_ioctl(Call call);
long pass_getsockopt(const Call& call);

// Rewrites, in place, the ids in a message's SCM_CREDENTIALS.
void translate_credentials(const msghdr& message, pid_t (*translate)(pid_t));

}  // namespace met::kernel
