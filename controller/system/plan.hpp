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
  // For messages, such as "node 2".
  std::string title;
  // Its standard input and output are a connection to the controller.
  bool is_client_program = false;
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
  std::vector<RequestWords> workload_setup;
};

// Node N works in `scratch`/nodeN. Throws InputError, also for a mistake in an action that no
// trace has used yet.
std::vector<NodePlan> plan_nodes(const System& system, int count, const std::string& scratch);

// In the node's protocol. Throws InputError.
RequestWords expand_request(const Words& request, const NodePlan& node, const Names& names,
                            ExpansionLimit& limit);

// Throws InputError if the request has the wrong number of arguments.
RequestWords expand_action(const Action& action, const NodePlan& node, const Request& request);

// The workload's program for one client. It has an address as a node has, so `number` must be above
// the nodes'. Throws InputError.
NodePlan plan_client_program(const System& system, const NodePlan& first_node, int number);

// For a client program, its one line. Throws InputError if the operation does not fit the workload.
RequestWords expand_operation(const System& system, const std::vector<NodePlan>& nodes,
                              const Request& request);

}  // namespace met
