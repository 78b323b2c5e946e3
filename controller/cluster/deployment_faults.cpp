// What faults do to running nodes.
#include <algorithm>

#include "cluster/deployment.hpp"

namespace met {

void Deployment::drop(size_t index) {
  receipts_.note(network_.pending()[index].to, 0);
  network_.drop(index);
  run_prompt_inputs();
}

void Deployment::reset_connections(int one, int other, const std::vector<uint32_t>& links) {
  disturbed_ = true;
  receipts_.note(one, 0);
  receipts_.note(other, 0);
  for (const uint32_t link : links) network_.reset_connection(link);
  run_prompt_inputs();
}

void Deployment::cut(int from, int to) {
  disturbed_ = true;
  network_.cut(from, to);
}

void Deployment::heal() {
  network_.heal();
  run_prompt_inputs();
}

void Deployment::crash(int number) {
  disturbed_ = true;
  Member& target = member(number);
  target.node->kill();
  target.ended = true;
  target.paused = false;
  target.deferred.clear();
  target.clients = Clients(number, target.plan->client);
  // So that no inspection from before stands for it.
  ++target.steps;
  receipts_.note(number, 0);
  network_.set_paused(number, false);
  network_.remove_node(number);
}

void Deployment::restart(int number) {
  if (!has_ended(number)) crash(number);
  disturbed_ = true;
  Member& target = member(number);
  // As after a reboot, its monotonic clock starts again and its calendar goes on.
  const int64_t booted_ns = target.booted_ns + std::max(target.told_ns, now_ns_ + target.offset_ns);
  target.node.reset();
  target.node =
      std::make_unique<Node>(*target.plan, launch_, Rebirth{++target.restarts, booted_ns});
  target.booted_ns = booted_ns;
  target.offset_ns = -now_ns_;
  target.told_ns = 0;
  target.needs_rewind = false;
  finish_step(target, 0, {channel::Input::kWake});
  run_prompt_inputs();
}

void Deployment::pause(int number) {
  disturbed_ = true;
  member(number).paused = true;
  network_.set_paused(number, true);
}

void Deployment::resume(int number) {
  Member& target = member(number);
  target.paused = false;
  network_.set_paused(number, false);
  for (const Handover& input : std::exchange(target.deferred, {})) {
    run(number, input.cause, {input.kind, input.connection, input.payload});
  }
}

void Deployment::skew(int number, int64_t by_ns) {
  disturbed_ = true;
  receipts_.note(number, 0);
  if (!has_ended(number)) catch_up(number);
  member(number).offset_ns += by_ns;
}

}  // namespace met
