// The keys and ids of System V objects, and the names of POSIX message queues. Each cluster has
// real ones of its own, so that jobs do not meet, and nodes see ids that repeat. Every object is
// listed in the segment before it exists, so that it can be removed however the node ends.
#pragma once

#include "kernel/base/real.hpp"

namespace met::kernel {

// An id that is not of this node stays as it is.
int real_object_id(int id);

// shmget, semget or msgget.
long sys_get_object(Call call);
// shmctl, semctl or msgctl.
long sys_control_object(Call call);
// mq_open or mq_unlink.
long sys_name_queue(Call call);

}  // namespace met::kernel
