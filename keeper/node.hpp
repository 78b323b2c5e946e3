#pragma once

namespace met {

struct NodeCommand {
  const char* library;
  const char* folder;
  const char* program;
  char** arguments;
};

// `met-keeper node`. Returns the keeper's own exit status.
int keep_node(const NodeCommand& command);

}  // namespace met
