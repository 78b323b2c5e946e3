#include "cluster/cluster.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cluster/checks.hpp"
#include "cluster/faults.hpp"
#include "cluster/setup.hpp"
#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {

Cluster::Cluster(const System& system, int node_count, ClusterOptions options)
    : system_(system),
      options_(std::move(options)),
      plans_(plan_nodes(system, node_count, scratch_.path())),
      mapping_(system, plans_),
      history_(plans_, !system.checker.empty()) {}

void Cluster::set_observer(Observer* observer) {
  observer_ = observer;
  if (deployment_) deployment_->set_observer(observer);
}

uint64_t Cluster::steps_executed() const {
  return earlier_steps_ + (deployment_ ? deployment_->steps() : 0);
}

void Cluster::stop() {
  earlier_steps_ = steps_executed();
  deployment_.reset();
}

void Cluster::restart() {
  stop();
  inspected_.assign(plans_.size(), {});
  resets_ = 0;
  deployment_ = std::make_unique<Deployment>(
      plans_, Launch{system_, scratch_, node_count(), options_.wrapped, options_.warn,
                     options_.keeps_logs, options_.is_interruptible});
  deployment_->set_observer(observer_);
  try {
    deployment_->start();
    if (!options_.wrapped && !system_.hold_from_start)
      set_up(*deployment_, plans_, system_.start_within_ns);
  } catch (const Failed& failed) {
    stop();
    require_room();
    const Failure& failure = failed.failure;
    throw ControlError(std::string(trimmed(fmt::format(
        "{} at the start: {}\n{}", name_of(failure.verdict), failure.summary, failure.details))));
  }
  deployment_->mark_start();
  history_.start(deployment_->now_ns());
  if (!system_.reset_requests.empty()) deployment_->rewind();
  steps_at_start_ = deployment_->steps();
}

uint64_t Cluster::resets_until_restart() const {
  const bool can_reset =
      std::ranges::none_of(plans_, [](auto& plan) { return plan.reset.empty(); });
  return can_reset ? system_.restart_every - std::min(resets_, system_.restart_every) : 0;
}

void Cluster::count_outside_resets(uint64_t count) {
  resets_ += count;
  steps_at_start_.reset();
  inspected_.assign(plans_.size(), {});
}

void Cluster::reset() {
  if (!deployment_ || !deployment_->is_reusable()) return restart();
  history_.start(deployment_->now_ns());
  if (steps_at_start_ == deployment_->steps()) return;
  if (resets_until_restart() == 0) return restart();
  try {
    reset_by_requests();
  } catch (const Failed& failed) {
    stop();
    options_.warn(fmt::format("restarted after a failed reset: {}", failed.failure.summary));
  }
  if (!deployment_ || !deployment_->is_reusable()) restart();
}

void Cluster::require_reset_done(int node, size_t request,
                                 const std::optional<std::string>& reply) const {
  const ClientSettings& client = plan(node).client;
  if (reply && !is_refusal(client, *reply)) return;
  throw ControlError(fmt::format(R"(node {} {} the reset request "{}"{})", node,
                                 reply ? "refused" : "did not answer",
                                 printable(joined(plan(node).reset[request], " ")),
                                 reply ? ": " + printable(reply_text(client, *reply)) : ""));
}

void Cluster::reset_by_requests() {
  for (const NodePlan& plan : plans_) {
    for (size_t i = 0; i < plan.reset.size(); ++i) {
      require_reset_done(plan.number, i,
                         deployment_->request(plan.number, 0, mapping_.reset_of(plan.number)[i]));
    }
  }
  ++resets_;
  deployment_->rewind();
  steps_at_start_ = deployment_->steps();
}

void Cluster::require_node(int node) const {
  if (node > node_count()) {
    throw InputError(fmt::format("a trace names node {}, but there {} only {}", node,
                                 node_count() == 1 ? "is" : "are", node_count()));
  }
}

const std::deque<Message>& Cluster::pending() const { return deployment_->network().pending(); }

void Cluster::apply(const Event& event, const Owner& owner) {
  require_node(highest_node(event));
  if (history_.keeps_entries()) {
    const auto* request = std::get_if<Request>(&event);
    history_.add_event(event, request != nullptr ? mapping_.words_of(*request) : RequestWords(),
                       deployment_->now_ns());
  }
  perform(event, owner);
  if (history_.is_active()) history_.add_late(deployment_->late_replies());
}

void Cluster::perform(const Event& event, const Owner& owner) {
  if (const auto* request = std::get_if<Request>(&event)) return send(*request, owner);
  if (const auto* delivery = std::get_if<Delivery>(&event)) return deliver(*delivery);
  if (const auto* time = std::get_if<PassTime>(&event)) {
    return deployment_->pass_time(time->duration_ns, time->delivering);
  }
  if (const auto* fault = std::get_if<Fault>(&event))
    return inject(*fault, *deployment_, node_count());
  if (std::holds_alternative<Settle>(event)) deployment_->settle();
}

void Cluster::send(const Request& request, const Owner& owner) {
  const size_t were_pending = pending().size();
  const auto reply =
      deployment_->request(request.node, request.number, mapping_.bytes_of(request, owner));
  was_refused_at_once_ =
      reply && pending().size() == were_pending && is_refusal(plan(request.node).client, *reply);
  if (!was_refused_at_once_) deployment_->received().note(request.node, request.number);
  history_.add_outcome(request, reply, deployment_->now_ns());
  if (auto failure = check_reply(request, plan(request.node).client, reply)) throw Failed(*failure);
}

void Cluster::deliver(const Delivery& delivery) {
  const auto index = select_message(pending(), delivery);
  if (!index) throw Failed(missing_message(delivery, delivery, pending()));
  deployment_->deliver(*index);
}

std::shared_ptr<const State> Cluster::last_inspection(int node) const {
  const Inspected& last = inspected_[node - 1];
  return last.at_steps == deployment_->steps_of(node) ? last.state : nullptr;
}

std::shared_ptr<const State> Cluster::inspect(int node) {
  require_node(node);
  if (deployment_->has_ended(node) || deployment_->is_paused(node)) {
    throw Failed({.node = node,
                  .summary = fmt::format("node {} cannot be inspected, as it is {}", node,
                                         deployment_->has_ended(node) ? "down" : "paused")});
  }
  if (auto state = last_inspection(node)) return state;
  std::string replies;
  for (const std::string& request : mapping_.inspection_of(node)) {
    const auto reply = deployment_->request(node, 0, request);
    if (!reply) {
      throw Failed(
          {.verdict = Verdict::kHang,
           .node = node,
           .summary = fmt::format("node {} went idle without answering its inspection", node),
           .details = deployment_->node(node).log_tail()});
    }
    add_reply(replies, *reply);
  }
  inspected_[node - 1] = {deployment_->steps_of(node), mapping_.actual_state(node, replies)};
  return inspected_[node - 1].state;
}

}  // namespace met
