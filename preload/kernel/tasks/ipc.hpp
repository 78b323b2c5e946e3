// System V semaphores and message queues, and POSIX message queues. They are Linux's, but a thread
// waits for them in the virtual kernel, as it does for a pipe.
#pragma once

#include <sys/sem.h>

#include <ctime>

#include "kernel/base/real.hpp"

namespace met::kernel {

long sys_semtimedop(int set, sembuf* operations, unsigned count, const timespec* timeout);
// msgsnd or msgrcv.
long sys_queue_transfer(Call call);
// mq_timedsend or mq_timedreceive.
long sys_posix_queue_transfer(Call call);

}  // namespace met::kernel
