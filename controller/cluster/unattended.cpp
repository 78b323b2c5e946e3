#include "cluster/unattended.hpp"

#include <sys/wait.h>

#include "support/errors.hpp"

namespace met {

int run_unattended(Cluster& cluster) {
  cluster.restart();
  Deployment& deployment = cluster.deployment();
  try {
    while (!deployment.has_ended(1)) {
      if (!cluster.pending().empty()) {
        deployment.deliver(0);
      } else if (!deployment.run_next_timer(channel::kNever)) {
        throw ControlError(
            "node 1 would wait for ever: all nodes are idle, with no message pending and no timer "
            "set. Nothing outside can reach them, so run the client as a --node too");
      }
    }
  } catch (const Failed& failed) {
    throw ControlError(failed.failure.summary);
  }
  const int status = deployment.node(1).wait_status();
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace met
