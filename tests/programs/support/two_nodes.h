// For programs with two sides, which are two nodes when wrapped and two processes on plain Linux.
// The program defines these in place of main. Each gets its end of one TCP connection, and one of
// another on which to tell the other side when to go on. Only `near` may print.
#pragma once

#include "support.h"

void near(int socket, int cue);
void far(int socket, int cue);

void give_cue(int cue);
void await_cue(int cue);
// Tells the other side a number, or an address to reach this side at.
void tell(int cue, const void* value, size_t size);
void hear(int cue, void* value, size_t size);
