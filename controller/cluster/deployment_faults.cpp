// The part of Deployment that applies faults.
#include <fmt/core.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "cluster/deployment.hpp"
#include "cluster/incident_text.hpp"
#include "support/process.hpp"

namespace met {
namespace {

// In which a node may answer a failed call by shutting down, or by waiting to try again.
constexpr int64_t kReactionNs = 30'000'000'000;

// An exit or an abort, and no fault of the processor.
bool is_deliberate(int wait_status) {
  return !WIFSIGNALED(wait_status) ||
         std::ranges::count(std::array{SIGSEGV, SIGBUS, SIGILL, SIGFPE}, WTERMSIG(wait_status)) ==
             0;
}

}  // namespace

static_assert(kMaxSite == channel::kSites);
static_assert(calls_named({"write"}) == channel::kWriteCall &&
              calls_named({"sync"}) == channel::kSyncCall &&
              calls_named({"rename"}) == channel::kRenameCall &&
              calls_named({"create"}) == channel::kCreateCall &&
              calls_named({"remove"}) == channel::kRemoveCall &&
              calls_named({"send"}) == channel::kSendCall);

void Deployment::drop(size_t index) {
  received_.note(network_.pending()[index].to, 0);
  network_.drop(index);
  run_prompt_inputs();
}

void Deployment::reset_connections(int one, int other, const std::vector<uint32_t>& links) {
  disturbed_ = true;
  received_.note(one, 0);
  received_.note(other, 0);
  for (const uint32_t link : links) network_.reset_connection(link);
  run_prompt_inputs();
}

bool Deployment::cut(int from, int to) {
  disturbed_ = true;
  return network_.cut(from, to);
}

bool Deployment::heal() {
  const bool was_cut = network_.heal();
  run_prompt_inputs();
  return was_cut;
}

void Deployment::restart(int number) {
  if (!has_ended(number)) crash({number});
  boot_again(member(number));
}

bool Deployment::pause(int number) {
  disturbed_ = true;
  network_.set_paused(number, true);
  return !std::exchange(member(number).paused, true);
}

void Deployment::resume(int number) {
  Member& target = member(number);
  target.paused = false;
  network_.set_paused(number, false);
  for (const QueuedInput& input : std::exchange(target.deferred, {})) {
    run(number, input.cause, {input.kind, input.connection, input.payload});
  }
}

void Deployment::skew(int number, int64_t by_ns) {
  disturbed_ = true;
  received_.note(number, 0);
  if (!has_ended(number)) catch_up(number);
  member(number).offset_ns += by_ns;
}

channel::Faults& Deployment::faults_of(Member& target) {
  return target.ended || !target.node ? target.faults : target.node->channel().segment().faults;
}

const channel::Faults& Deployment::faults_of(int number) const {
  const Member& target = members_[number - 1];
  return target.ended ? target.faults : target.node->channel().segment().faults;
}

void Deployment::report(Incident incident) {
  if (observer_ != nullptr) observer_->on_incident(incident);
  incidents_.push_back(std::move(incident));
}

void Deployment::note_end(Member& target) {
  if (target.disk) target.disk->end_life();
  target.faults = target.node->channel().segment().faults;
  target.faults.crash = {};
  target.faults.has_held_thread = target.faults.is_inspection = false;
  target.armed.reset();
  target.failed_call_ns.reset();
}

void Deployment::kill(Member& target) {
  const int number = target.plan->number;
  disturbed_ = true;
  if (!target.plan->is_client_program) step_log_ = nullptr;
  target.node->kill();
  note_end(target);
  target.ended = true;
  target.paused = false;
  target.deferred.clear();
  target.clients = Clients(number, target.plan->client);
  // So that no inspection from before stands for it.
  ++target.steps;
  if (!target.plan->is_client_program) received_.note(number, 0);
  network_.set_paused(number, false);
  network_.remove_node(number);
}

void Deployment::crash(const std::vector<int>& numbers) {
  for (const int number : numbers) {
    if (!has_ended(number)) kill(member(number));
  }
  run_prompt_inputs();
}

void Deployment::lose_unsynced(Member& target, const Keeping& keeping) {
  target.disk->warn_of_outside_writes();
  report(incident_of(target.plan->number,
                     target.disk->lose_power(keeping, target.node->channel().segment().lasting)));
}

void Deployment::lose_power(const std::vector<int>& numbers, const Keeping& keeping) {
  crash(numbers);
  for (const int number : numbers) lose_unsynced(member(number), keeping);
}

void Deployment::arm(const Fault& fault) {
  Member& target = member(fault.node);
  target.armed = fault;
  target.countdown_before_event = fault.point->nth;
  change_faults(fault.node, [&](channel::Faults& faults) {
    faults.crash = {fault.point->calls, fault.point->is_after, target.countdown_before_event};
  });
}

void Deployment::begin_event() {
  if (launch_.disk_use == DiskUse::kNone) return;
  for (Member& each : members_) {
    if (each.armed) each.countdown_before_event = faults_of(each).crash.countdown;
  }
}

void Deployment::change_faults(int number, const std::function<void(channel::Faults&)>& change) {
  disturbed_ = true;
  received_.note(number, 0);
  step_log_ = nullptr;
  change(faults_of(member(number)));
  run(number, 0, {channel::Input::kFaults});
}

bool Deployment::has_just_failed_call(const Member& target) const {
  return target.failed_call_ns && now_ns_ - *target.failed_call_ns <= kReactionNs;
}

bool Deployment::is_held_up(int number) const {
  return faults_of(number).has_held_thread || has_just_failed_call(members_[number - 1]);
}

bool Deployment::await_node(Member& target) {
  try {
    return target.node->await_step();
  } catch (const Failed&) {
    take_incidents_of(target);
    throw;
  }
}

bool Deployment::take_incidents_of(Member& target) {
  for (const NodeIncident& reported : target.node->channel().incidents()) {
    if (reported.kind == channel::Incident::Kind::kStopped) continue;
    Incident incident = incident_of(target.plan->number, reported);
    if (incident.kind == Incident::Kind::kFailedCall) target.failed_call_ns = now_ns_;
    report(std::move(incident));
  }
  return target.ended &&
         (target.node->has_stopped() ||
          (has_just_failed_call(target) && is_deliberate(target.node->wait_status())));
}

void Deployment::end_by_fault(Member& target) {
  const int number = target.plan->number;
  const std::optional<Fault> armed = target.armed;
  target.is_ended_by_fault = true;
  if (!target.node->has_stopped() || !armed) {
    // To stop is a right answer to a disk that fails.
    report({.kind = Incident::Kind::kExit,
            .node = number,
            .text = fmt::format("node {} then {}", number,
                                describe_wait_status(target.node->wait_status()))});
    return kill(target);
  }
  Incident death = incident_of(number, target.node->channel().incidents().back());
  death.fault = armed->kind;
  death.nth_in_event = static_cast<int>(target.countdown_before_event);
  report(std::move(death));
  kill(target);
  if (armed->kind == Fault::Kind::kPowerLoss) lose_unsynced(target, armed->keeping);
}

}  // namespace met
