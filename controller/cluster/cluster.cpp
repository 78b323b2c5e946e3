#include "cluster/cluster.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cluster/faults.hpp"
#include "cluster/inspector.hpp"
#include "cluster/setup.hpp"
#include "cluster/step_queue.hpp"
#include "cluster/step_reader.hpp"
#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {

Cluster::Cluster(const System& system, int node_count, ClusterOptions options)
    : system_(system),
      options_(std::move(options)),
      plans_(plan_nodes(system, node_count, scratch_.path())),
      mapping_(std::make_unique<Mapping>(system, plans_)),
      inspector_(std::make_unique<Inspector>(system.inspection, plans_, *mapping_, options_.warn)),
      connects_inspections_(!system.reset_requests.empty()),
      may_use_snapshots_(system.resets_by_snapshot && !options_.wrapped &&
                         !options_.may_be_debugged) {}

Cluster::~Cluster() = default;

void Cluster::set_observer(Observer* observer) {
  observer_ = observer;
  if (deployment_) deployment_->set_observer(observer);
}

uint64_t Cluster::steps_executed() const {
  return earlier_steps_ + (deployment_ ? deployment_->steps() : 0);
}

std::set<int> Cluster::ports_used() const {
  std::set<int> ports = earlier_ports_;
  if (!deployment_) return ports;
  const std::set<int>& used = deployment_->network().ports_used();
  ports.insert(used.begin(), used.end());
  return ports;
}

void Cluster::stop() {
  earlier_ports_ = ports_used();
  earlier_steps_ = steps_executed();
  deployment_.reset();
}

void Cluster::restart(Start start) { deploy(start, nullptr); }

void Cluster::deploy(Start start, StartSnapshot* snapshot, StepLog* log) {
  stop();
  scratch_.remove_leftovers();
  start_ = start;
  is_copy_ = snapshot != nullptr;
  inspector_->forget_states();
  resets_ = 0;
  deployment_ = std::make_unique<Deployment>(
      plans_, Launch{system_, scratch_, node_count(), options_.wrapped, options_.warn,
                     options_.keeps_logs, options_.is_interruptible, start, disk_use_, start_time(),
                     options_.may_be_debugged, log != nullptr});
  deployment_->set_observer(observer_);
  try {
    deployment_->log_steps(log);
    snapshot != nullptr ? deployment_->start_from(*snapshot) : deployment_->start();
    if (!options_.wrapped && !system_.hold_from_start) {
      for (const int node : set_up(*deployment_, plans_, system_.start_within_ns)) {
        inspector_->note_session(node);
      }
      if (connects_inspections_) inspector_->connect(*deployment_);
    }
  } catch (const Failed& failed) {
    stop();
    require_room();
    const Failure& failure = failed.failure;
    throw ControlError(std::string(trimmed(fmt::format(
        "{} at the start: {}\n{}", name_of(failure.verdict), failure.summary, failure.details))));
  }
  deployment_->mark_start();
  if (!system_.reset_requests.empty()) deployment_->rewind();
  steps_at_start_ = deployment_->steps();
}

uint64_t Cluster::resets_until_restart() const {
  const bool can_reset =
      std::ranges::none_of(plans_, [](auto& plan) { return plan.reset.empty(); });
  return can_reset ? system_.restart_every - std::min(resets_, system_.restart_every) : 0;
}

void Cluster::count_queued_resets(uint64_t count) { resets_ += count; }

void Cluster::follow_disks(DiskUse use) {
  if (use <= disk_use_ || options_.wrapped) return;
  disk_use_ = use;
  stop();
}

void Cluster::require_disks(DiskUse use) const {
  if (use <= disk_use_) return;
  if (!options_.wrapped)
    throw ControlError("the nodes were started without their disks being followed");
  throw InputError(
      "wrap runs nodes in the current folder, whose files it must not undo. Faults of the disk and "
      "inside a step need a system file, which gives each node a folder of its own");
}

void Cluster::reset(DiskUse use) {
  follow_disks(use);
  if (!deployment_ || !deployment_->is_reusable() || start_ != Start{system_.seed})
    return reset_to({system_.seed});
  const bool is_untouched = steps_at_start_ == deployment_->steps();
  if (use != DiskUse::kNone && !(is_untouched && is_fresh())) return restart();
  if (is_untouched) return;
  if (resets_until_restart() == 0) return reset_to({system_.seed});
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
      inspector_->make_way(*deployment_, plan.number);
      require_reset_done(plan.number, i,
                         deployment_->request(plan.number, 0, reset_of(plan.number)[i]));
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

Applied Cluster::apply(const Event& event, const Owner& owner,
                       const std::function<bool()>& is_enough) {
  require_node(highest_node(event));
  Applied applied;
  if (const auto* start = std::get_if<Start>(&event)) {
    const bool is_there = *start == start_ && is_fresh() && steps_at_start_ == deployment_->steps();
    if (!is_there) restart(*start);
    return applied;
  }
  const uint64_t delivered_before = deployment_->deliveries();
  deployment_->begin_event();
  if (const auto* request = std::get_if<Request>(&event)) {
    request->operation.empty() ? send(*request, owner, applied)
                               : send_operation(*request, owner, applied);
  } else if (const auto* delivery = std::get_if<Delivery>(&event)) {
    deliver(*delivery);
  } else if (const auto* time = std::get_if<PassTime>(&event)) {
    deployment_->pass_time(time->duration_ns, time->delivering, is_enough);
  } else if (const auto* fault = std::get_if<Fault>(&event)) {
    require_disks(disk_use_of(*fault));
    applied.has_effect = inject(*fault, *deployment_, node_count());
  } else if (std::holds_alternative<Settle>(event)) {
    deployment_->settle();
  } else if (const auto* latency = std::get_if<Latency>(&event)) {
    deployment_->set_latency(*latency);
  } else if (std::holds_alternative<Recover>(event)) {
    deployment_->set_latency({});
  }
  applied.delivered = deployment_->deliveries() - delivered_before;
  return applied;
}

void Cluster::send(const Request& request, const Owner& owner, Applied& applied) {
  inspector_->make_way(*deployment_, request.node);
  const size_t were_pending = pending().size();
  const std::string& bytes = bytes_of(request, owner);
  applied.reply =
      deployment_->request(request.node, request.number, bytes, {.name = request.client});
  applied.is_refusal = applied.reply && is_refusal(plan(request.node).client, *applied.reply);
  applied.sent_messages = pending().size() != were_pending;
  deployment_->received().note_request(request.node, request.number, applied.is_refusal,
                                       applied.sent_messages);
  if (request.client.empty() && applied.reply && !applied.is_refusal) {
    inspector_->follow_handshake(*deployment_, request.node, bytes);
  }
}

void Cluster::send_operation(const Request& request, const Owner& owner, Applied& applied) {
  const std::string bytes = bytes_of(request, owner);
  const int node = request.node;
  deployment_->give_up(request.client);
  if (!system_.workload->program.empty()) {
    applied.reply = deployment_->ask_program(request.client, node, request.number, bytes);
    return;
  }
  const Caller caller{request.client};
  const bool is_new = !deployment_->clients(node).has_any_for(caller);
  applied.was_sent = !is_down(node) && deployment_->try_connection(node, caller);
  if (!applied.was_sent) return;
  for (size_t i = 0; is_new && i < plan(node).workload_setup.size(); ++i) {
    deployment_->request(node, 0, encode_request(plan(node).client, plan(node).workload_setup[i]),
                         caller);
  }
  send(request, owner, applied);
}

void Cluster::after_each_step(const std::function<void()>& call) {
  if (deployment_) deployment_->after_each_step(call);
}

const ClientSettings& Cluster::protocol_of(const Request& request) const {
  return mapping_->protocol_of(request);
}

const ClientSettings& Cluster::protocol_of(const Reply& reply) const {
  return reply.is_from_program ? program_protocol() : plan(reply.node).client;
}

bool Cluster::awaits(int request) const { return deployment_->awaits(request); }

int Cluster::restarts_of(int node) const { return deployment_->restarts_of(node); }

std::shared_ptr<const State> Cluster::try_inspect(int node) {
  return inspector_->try_inspect(*deployment_, node);
}

void Cluster::deliver(const Delivery& delivery) {
  const auto index = select_message(pending(), delivery);
  if (!index) throw Failed(missing_message(delivery, delivery, pending()));
  deployment_->deliver(*index);
}

bool Cluster::run_next_timer() { return deployment_->run_next_timer(channel::kNever); }

std::optional<Failure> Cluster::obstacle_to(const Fault& fault) const {
  return met::obstacle_to(fault, *deployment_);
}

std::shared_ptr<const State> Cluster::inspect(int node) {
  require_node(node);
  return inspector_->inspect(*deployment_, node);
}

void Cluster::prepare_for_queues() {
  if (!std::exchange(connects_inspections_, true)) {
    stop();
    snapshot_.reset();
  }
  reset();
}

StepQueue Cluster::queue_for(int node) {
  steps_at_start_.reset();
  deployment_->log_steps(nullptr);
  inspector_->forget_states();
  deployment_->catch_up(node);
  return StepQueue(deployment_->node(node));
}

StepReader Cluster::step_reader() const {
  std::vector<Clients> clients;
  clients.reserve(plans_.size());
  for (const NodePlan& each : plans_) clients.push_back(deployment_->clients(each.number));
  return {deployment_->network(), std::move(clients)};
}

RequestWords Cluster::words_of(const Request& request) { return mapping_->words_of(request); }

const std::string& Cluster::bytes_of(const Request& request, const Owner& owner) {
  return mapping_->bytes_of(request, owner);
}

const State& Cluster::expected_state(const Value& state, const Owner& owner) {
  return mapping_->expected_state(state, owner);
}

StatesSeen Cluster::states_seen() const { return mapping_->states_seen(); }

bool Cluster::is_down(int node) const { return deployment_->has_ended(node); }

bool Cluster::is_paused(int node) const { return deployment_->is_paused(node); }

bool Cluster::is_held_up(int node) const { return deployment_->is_held_up(node); }

bool Cluster::is_ended_by_fault(int node) const { return deployment_->is_ended_by_fault(node); }

bool Cluster::has_fault_inside(int node) const {
  const channel::Faults& faults = deployment_->faults_of(node);
  return faults.crash.calls != 0 || faults.threads.is_on || is_faulty(faults.disk);
}

uint32_t Cluster::calls_until_crash(int node) const {
  return deployment_->faults_of(node).crash.countdown;
}

std::vector<std::string> Cluster::describe_unsynced(int node, bool is_strict) const {
  require_disks(DiskUse::kFollowed);
  return deployment_->disk_of(node)->describe_unsynced(is_strict);
}

std::vector<Incident> Cluster::take_incidents() {
  return deployment_ ? deployment_->take_incidents() : std::vector<Incident>();
}

int Cluster::wait_status(int node) const { return deployment_->node(node).wait_status(); }

int64_t Cluster::now_ns() const { return deployment_->now_ns(); }

int64_t Cluster::deadline_ns(int node) const {
  return deployment_->node(node).channel().deadline_ns();
}

std::shared_ptr<const State> Cluster::last_inspection(int node) const {
  return inspector_->last_state(*deployment_, node);
}

std::string Cluster::outside_sources(int node) const {
  return deployment_ ? deployment_->node(node).outside_sources() : "";
}

pid_t Cluster::keeper_id(int node) const { return deployment_->node(node).keeper_id(); }

pid_t Cluster::first_process_id(int node) const {
  return deployment_->node(node).channel().segment().first_pid;
}

void Cluster::never_time_out(int node) { deployment_->node(node).never_time_out(); }

const std::deque<Message>& Cluster::pending() const { return deployment_->network().pending(); }

std::optional<Message> Cluster::unfinished_message() const {
  return deployment_->network().unfinished_message();
}

const ReceivedRequests& Cluster::received() const { return deployment_->received(); }

const Listeners& Cluster::listeners() const { return deployment_->network().listeners(); }

bool Cluster::is_cut(int from, int to) const { return deployment_->network().is_cut(from, to); }

size_t Cluster::connections_between(int one, int other) const {
  return deployment_->network().connections_between(one, other).size();
}

bool Cluster::takes_clients(int node) const { return deployment_->takes_clients(node); }

const std::vector<Reply>& Cluster::late_replies() const { return deployment_->late_replies(); }

const std::vector<Reply>& Cluster::extra_replies() const { return deployment_->extra_replies(); }

uint32_t Cluster::client_connection(int node) const {
  return deployment_->clients(node).connection_for({}).value_or(0);
}

uint32_t Cluster::inspection_connection(int node) const {
  return deployment_->clients(node).connection_for(inspector_->caller_for(node)).value_or(0);
}

bool Cluster::inspects_as_client(int node) const {
  return !inspector_->caller_for(node).is_inspector;
}

const std::vector<std::string>& Cluster::inspection_of(int node) const {
  return mapping_->inspection_of(node);
}

const std::vector<std::string>& Cluster::reset_of(int node) const {
  return mapping_->reset_of(node);
}

std::shared_ptr<const State> Cluster::state_from(int node, std::string_view replies) {
  return mapping_->actual_state(node, replies);
}

}  // namespace met
