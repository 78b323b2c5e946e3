#pragma once

#include <sys/types.h>

namespace met {

struct NodeCommand {
  const char* library;
  const char* folder;
  const char* program;
  char** arguments;
};

// `met-keeper node`. Returns the keeper's own exit status.
int keep_node(const NodeCommand& command);

// `met-keeper adopt`. The snapshot has made this process a subreaper, and blocked its signals.
int adopt_node(pid_t first);

}  // namespace met
