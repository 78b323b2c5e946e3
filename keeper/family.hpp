// A program and all that it starts, which end together when the lifeline closes.
#pragma once

#include <sys/types.h>

namespace met {

// Forks the family's first process, and returns as fork does.
pid_t start_family();

// Until the family ends or has to. Returns its wait status once no member is left. `chore` may be
// null; it is called meanwhile, and returns the milliseconds until it wants to be called again.
int see_family_out(pid_t first, int (*chore)());

}  // namespace met
