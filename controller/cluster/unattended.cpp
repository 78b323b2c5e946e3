#include "cluster/unattended.hpp"

#include <sys/wait.h>

#include "support/errors.hpp"

namespace met {

int run_unattended(Cluster& cluster) {
  cluster.restart();
  try {
    while (!cluster.is_down(1)) {
      if (!cluster.pending().empty()) {
        cluster.apply(Delivery{});
      } else if (!cluster.run_next_timer()) {
        throw ControlError(
            "node 1 would wait for ever: all nodes are idle, with no message pending and no timer "
            "set. Nothing outside can reach them, so run the client as a --node too");
      }
    }
  } catch (const Failed& failed) {
    throw ControlError(failed.failure.summary);
  }
  const int status = cluster.wait_status(1);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace met
