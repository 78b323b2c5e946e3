// A system file with its templates filled in, for one number of nodes.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "system/system.hpp"
#include "trace/trace.hpp"

namespace met {

using RequestWords = std::vector<std::string>;

struct NodePlan {
  struct Setup {
    RequestWords request;
    std::optional<std::string> until;
    int64_t run_ns = 0;
  };

  int number = 0;
  Names names;
  std::string folder;
  std::vector<std::string> command;
  std::map<std::string, std::string> environment;
  std::map<std::string, std::string> files;
  int port = 0;
  ClientSettings client;
  std::vector<Setup> setup;
  std::vector<RequestWords> inspect_setup;
  std::vector<RequestWords> inspect;
  std::vector<RequestWords> reset;
};

// Node N works in `scratch`/nodeN. Throws InputError, also for a mistake in an action that no
// trace has used yet.
std::vector<NodePlan> plan_nodes(const System& system, int count, const std::string& scratch);

// Throws InputError if the request has the wrong number of arguments.
RequestWords expand_action(const Action& action, const NodePlan& node, const Request& request);

}  // namespace met
