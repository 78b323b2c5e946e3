// Futexes, on which every lock, condition and timed wait of every runtime is built.
#pragma once

#include <cstdint>

#include "kernel/base/real.hpp"
#include "kernel/tasks/task.hpp"

namespace met::kernel {

// `timeout` is a count for the operations on two words.
long sys_futex(uint32_t* word, int operation, uint32_t value, Argument timeout, uint32_t* second,
               uint32_t third);

long sys_set_robust_list(void* head, size_t head_bytes);
long sys_get_robust_list(pid_t id, void** head, size_t* head_bytes);

// Asks Linux what libc registered for a program's first thread, before the library started, and
// gives libc the thread's virtual id in place of the real one.
void learn_exit_words(Thread& thread);

// What Linux does for a thread that ends: hands on its robust mutexes and wakes its joiner.
void release_futexes(Thread& thread);
// For a process that is about to end with all its threads.
void release_robust_mutexes(Process& process);

}  // namespace met::kernel
