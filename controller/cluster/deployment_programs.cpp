// The part of Deployment that runs a workload's clients.
#include <fmt/core.h>

#include <algorithm>

#include "cluster/deployment.hpp"
#include "support/errors.hpp"

namespace met {

Deployment::Member& Deployment::running_program_of(const std::string& client) {
  auto program = std::ranges::find(members_, client, &Member::client);
  if (program == members_.end()) {
    const int number = static_cast<int>(members_.size()) + 1;
    if (number > kMaxNodes) {
      throw InputError(fmt::format("there can be only {} nodes and client programs", kMaxNodes));
    }
    const NodePlan& plan =
        program_plans_.emplace_back(plan_client_program(launch_.system, *members_[0].plan, number));
    program = members_.insert(
        members_.end(),
        {.clients = Clients(number, plan.client), .plan = &plan, .ended = true, .client = client});
  }
  if (program->ended) {
    program->clients.add(kStandardConnection, {client});
    boot_again(*program);
  }
  return *program;
}

std::optional<std::string> Deployment::ask_program(const std::string& client, int number, int cause,
                                                   std::string_view line) {
  Member& program = running_program_of(client);
  if (!program.clients.has(kStandardConnection)) {
    throw ControlError("the client program has closed its standard input and output");
  }
  program.asked_node = number;
  disturbed_ = true;
  return send(program.plan->number, kStandardConnection, cause, line);
}

void Deployment::give_up(const std::string& client) {
  for (Member& each : members_) {
    const auto connection = each.clients.waiting_connection_of({client});
    if (!connection) continue;
    each.plan->is_client_program ? crash({each.plan->number})
                                 : close(each.plan->number, *connection);
  }
}

bool Deployment::awaits(int request) const {
  return std::ranges::any_of(members_,
                             [&](const Member& each) { return each.clients.awaits(request); });
}

}  // namespace met
