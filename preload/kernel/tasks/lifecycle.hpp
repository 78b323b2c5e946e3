// How threads and processes come and go. The real clone is made by the trap, which has the
// registers that the child starts with.
#pragma once

#include <sys/resource.h>
#include <sys/wait.h>

#include "kernel/tasks/task.hpp"

namespace met::kernel {

Thread& create_first_thread();

// A runnable thread as clone(`flags`) makes it: of the current process, or of a new one.
Thread& create_child(uint64_t flags);
// Undoes that when the real clone has failed.
void discard_child(Thread& child);

// Holds the caller of vfork until the child has executed a program or ended.
void await_child_start(Process& child);

// What an exec does to the process of the current thread.
void reset_after_exec();

// Clears up after a thread that ended with the turn, and its process if that ended too.
void bury(Thread& departed);

[[noreturn]] void sys_exit(int status);
[[noreturn]] void sys_exit_group(int status);
long sys_wait4(pid_t id, int* status, int options, rusage* usage);
long sys_waitid(int id_type, pid_t id, siginfo_t* info, int options, rusage* usage);

}  // namespace met::kernel
