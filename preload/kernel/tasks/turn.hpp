// The right to run, which one thread of a node has at a time. It is a robust futex, so when its
// owner dies, even by a crash, Linux wakes a waiting thread to take it over.
#pragma once

#include "kernel/tasks/task.hpp"

namespace met::kernel {

// Has Linux release the turn if the calling thread dies with it.
void guard_turn();
// Undoes that for an exec, which Linux would count as a death.
void unguard_turn();

// For the one thread of a program that has just started.
void claim_turn(Thread& self);

// For the kernel thread of `owner`, when no other exists.
void take_turn_as(const Thread& owner);

void give_turn(Thread& next);

Turn await_turn(Thread& self);

// Whether the real process has ended, after waiting up to `timeout_ms` (-1: for ever).
bool await_real_end(pid_t real_id, int timeout_ms);

}  // namespace met::kernel
