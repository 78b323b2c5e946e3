// The system calls that send, block and wait for signals. No signal leaves the node.
#pragma once

#include "kernel/tasks/task.hpp"

namespace met::kernel {

// Copies the dispositions and the mask that the first process was started with.
void learn_inherited_signals();

long sys_sigprocmask(int how, const SignalSet* set, SignalSet* old, size_t set_bytes);
long sys_sigpending(SignalSet* set, size_t set_bytes);
long sys_pause();
long sys_sigsuspend(const SignalSet* mask, size_t set_bytes);
long sys_sigtimedwait(const SignalSet* wanted, siginfo_t* info, const timespec* timeout,
                      size_t set_bytes);
long sys_kill(pid_t id, int signal);
long sys_tkill(pid_t thread_id, int signal);
long sys_tgkill(pid_t process_id, pid_t thread_id, int signal);
long sys_tgsigqueueinfo(pid_t process_id, pid_t thread_id, int signal, const siginfo_t* info);
long sys_sigqueueinfo(pid_t id, int signal, const siginfo_t* info);

}  // namespace met::kernel
