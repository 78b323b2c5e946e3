// The calls that read and write, whatever the descriptor is.
#pragma once

#include <sys/socket.h>

#include "kernel/base/real.hpp"

namespace met::kernel {

long sys_read(const Call& call);
long sys_write(const Call& call);
long sys_readv(const Call& call);
long sys_writev(const Call& call);
// preadv2 and pwritev2.
long sys_vectors_with_flags(const Call& call);
// pread and preadv.
long sys_pread(const Call& call);

long sys_recvfrom(const Call& call);
long sys_sendto(const Call& call);
long sys_recvmsg(const Call& call);
long sys_sendmsg(const Call& call);
long sys_recvmmsg(int number, mmsghdr* messages, unsigned count, int flags, timespec* timeout);
long sys_sendmmsg(int number, mmsghdr* messages, unsigned count, int flags);

}  // namespace met::kernel
