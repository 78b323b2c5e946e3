// What a program learns about itself and its machine, made the same in every run.
//
// Virtual ids of threads and processes lie above all real ones, so a call can take either.
#pragma once

#include <sys/socket.h>
#include <sys/utsname.h>

#include "kernel/base/real.hpp"
#include "kernel/tasks/task.hpp"

namespace met::kernel {

pid_t next_task_id();
// Of the group and session that the first process starts in, whose leader is outside the node.
pid_t first_group_id();

// Stands for the parent of the first process and of orphans.
inline constexpr pid_t kOutsideParent = 1;

Thread* find_thread(pid_t id);
// 0 is the current process.
Process* find_process(pid_t id);
// The same, but the id may also be that of one of its threads.
Process* process_with(pid_t id);

// An id that is not of this node stays as it is.
pid_t real_id_of(pid_t id);
pid_t virtual_id_of(pid_t id);

ucred own_credentials();

// Passes on a call whose argument `index` is the id of a thread or process.
long pass_with_real_id(Call call, size_t index);

// capget and capset, which have the id in a structure.
long pass_capability_call(const Call& call);

long sys_getppid();
long sys_getpgid(pid_t id);
long sys_setpgid(pid_t id, pid_t group);
long sys_getsid(pid_t id);
long sys_setsid();
long sys_uname(utsname* names);
long sys_sched_getaffinity(pid_t id, unsigned size, uint64_t* processors);
long sys_sched_setaffinity(pid_t id, unsigned size, const char* processors);
long sys_getcpu(unsigned* processor, unsigned* memory_node);
long sys_prctl(const Call& call);
long sys_unshare(int flags);

}  // namespace met::kernel
