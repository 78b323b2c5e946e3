#include "cluster/deployment.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

using channel::Input;
using channel::Output;

// Steps in a row with no time passing, after which the nodes are taken to go on for ever.
constexpr int kMaxStepsAtOneInstant = 1'000'000;
// Clients' own ports lie above the range from which Linux, and so the library, gives nodes theirs.
constexpr uint32_t kFirstClientPort = 61'000;
constexpr uint32_t kClientPorts = 4'000;
// Inspections have ids and ports apart, so that looking at a node shifts no other connection's.
constexpr uint32_t kInspectionPorts = 500;
constexpr uint32_t kInspectionIds = 1U << 30U;

Failed endless(std::string_view what) {
  return Failed({.verdict = Verdict::kHang,
                 .summary = fmt::format("the nodes never become quiet: {} {} with no time passing",
                                        with_commas(kMaxStepsAtOneInstant), what)});
}

// What goes wrong in a client program is no failure of the system.
void await_program(Node& program) {
  Failure failure;
  try {
    if (program.await_step()) return;
    failure = program.crash();
  } catch (const Failed& failed) {
    failure = failed.failure;
  }
  throw ControlError(std::string(trimmed(failure.summary + "\n" + failure.details)));
}

}  // namespace

Deployment::Deployment(const std::vector<NodePlan>& plans, const Launch& launch)
    : launch_(launch),
      network_(launch.system.links, launch.node_count, launch.start.seed, launch.warn) {
  if (launch.system.workload) members_.reserve(kMaxNodes);
  for (const NodePlan& plan : plans) {
    members_.push_back({nullptr, Clients(plan.number, plan.client), &plan});
  }
  received_.clear(launch.node_count);
}

Deployment::~Deployment() {
  for (Member& each : members_) {
    if (each.node) each.node->stop();
  }
}

void Deployment::set_observer(Observer* observer) {
  observer_ = observer;
  network_.set_observer(observer);
}

void Deployment::launch(Member& target, const Restart& restart) {
  const NodePlan& plan = *target.plan;
  if (restart.count == 0 && !launch_.wrapped) prepare_folder(plan);
  if (restart.count == 0 && launch_.disk_use != DiskUse::kNone && !plan.is_client_program) {
    target.disk = std::make_unique<Disk>(plan, launch_.disk_use, launch_.warn);
  }
  target.node = std::make_unique<Node>(plan, launch_, restart, target.disk.get());
  target.ended = target.is_ended_by_fault = false;
}

void Deployment::start() {
  // One at a time, so that all that they do outside our control has one order too.
  for (Member& each : members_) {
    launch(each, {});
    finish_step(each, 0, {Input::kWake});
  }
  run_prompt_inputs();
}

// A clock that is put behind stands still until its time comes again.
int64_t Deployment::clock_of(int number) const {
  const Member& target = members_[number - 1];
  return std::max(target.told_ns, now_ns_ + target.offset_ns);
}

void Deployment::catch_up(int number) {
  Member& target = member(number);
  if (std::exchange(target.needs_rewind, false)) queue(target, {Input::kRewind}, false);
  if (const int64_t own_ns = clock_of(number); own_ns > target.told_ns) {
    target.told_ns = own_ns;
    queue(target, {Input::kClock, 0, bytes_of(own_ns)}, false);
  }
}

void Deployment::step(int number, int cause, const NodeInput& input) {
  Member& target = member(number);
  if (target.ended) return;
  if (target.paused) {
    target.deferred.push_back(
        {number, cause, input.kind, input.connection, std::string(input.payload)});
    return;
  }
  disturbed_ |= input.kind != Input::kData && input.kind != Input::kDatagram;
  catch_up(number);
  queue(target, input, true);
  finish_step(target, cause, input);
}

void Deployment::finish_step(Member& target, int cause, const NodeInput& input) {
  const int number = target.plan->number;
  ++target.steps;
  ++steps_;
  // Stays set if the step throws.
  const bool was_disturbed = std::exchange(disturbed_, true);
  const bool is_program = target.plan->is_client_program;
  if (is_program) {
    await_program(*target.node);
  } else if (is_recalling()) {
    recall_step(target);
  } else {
    StepLog* log = std::exchange(step_log_, nullptr);
    target.ended = !await_node(target);
    if (log != nullptr && !target.ended) log->add_step(number, target.node->channel());
    if (log != nullptr && !target.ended && !log->is_full()) step_log_ = log;
  }
  const std::string_view outputs = target.node->channel().outputs();
  if (observer_ != nullptr && !is_program) observer_->on_step(number, cause, input, outputs);
  const bool is_ended_by_fault = take_incidents_of(target);
  if (target.ended && !is_ended_by_fault) {
    note_end(target);
    if (!launch_.wrapped && !launch_.system.may_exit) throw Failed(target.node->crash());
  }

  bool only_data = !target.ended;
  for_each_output(outputs, [&](const NodeOutput& output) {
    only_data &= output.kind == Output::kData || output.kind == Output::kDatagram;
    if (!target.clients.absorb(output)) network_.absorb(number, cause, output);
  });
  network_.end_step(cause);
  if (target.ended) network_.remove_node(number);

  const bool is_cut_short = target.node->has_stopped() || faults_of(target).has_held_thread;
  const size_t known = late_replies_.size();
  for (const uint32_t connection : target.clients.end_step(cause, is_cut_short, late_replies_)) {
    client_closings_.push_back({number, cause, Input::kFinish, connection});
  }
  for (size_t i = known; i < late_replies_.size(); ++i) {
    late_replies_[i].time_ns = now_ns_;
    late_replies_[i].is_from_program = is_program;
    if (is_program) late_replies_[i].node = target.asked_node;
    if (observer_ != nullptr) observer_->on_reply(late_replies_[i]);
  }
  for (size_t i = known; i < late_replies_.size(); ++i) keep_if_extra(late_replies_[i]);
  const auto extra =
      std::remove_if(late_replies_.begin() + static_cast<std::ptrdiff_t>(known),
                     late_replies_.end(), [](const Reply& reply) { return reply.extra; });
  late_replies_.erase(extra, late_replies_.end());
  disturbed_ = was_disturbed || !only_data;
  if (is_ended_by_fault) end_by_fault(target);
}

void Deployment::keep_if_extra(const Reply& reply) {
  // No trace can list this much, so what is left out cannot make a check pass.
  if (!reply.extra || reply.request == 0 || extra_bytes_ > kMaxStepBytes) return;
  extra_bytes_ += sizeof reply + reply.bytes.size();
  extra_replies_.push_back(reply);
}

void Deployment::run_prompt_inputs() {
  for (int count = 0; count < kMaxStepsAtOneInstant; ++count) {
    std::optional<QueuedInput> next = network_.next_prompt_input();
    if (!next && client_closings_.empty()) return;
    if (!next) {
      next = std::move(client_closings_.front());
      client_closings_.pop_front();
    }
    step(next->node, next->cause, {next->kind, next->connection, next->payload});
  }
  throw endless("connection attempts");
}

void Deployment::run(int number, int cause, const NodeInput& input) {
  step(number, cause, input);
  run_prompt_inputs();
}

bool Deployment::takes_clients(int number) const {
  return network_.listeners().for_clients(number, members_[number - 1].plan->port).has_value();
}

std::optional<uint32_t> Deployment::try_connection(int number, const Caller& caller) {
  Member& target = member(number);
  if (const auto open = target.clients.connection_for(caller)) return open;
  if (const auto address = network_.listeners().for_clients(number, target.plan->port)) {
    const uint32_t id = caller.is_inspector ? kInspectionIds + (2 * ++inspection_connections_)
                                            : network_.new_connection_id();
    const auto port = static_cast<uint16_t>(
        caller.is_inspector ? kFirstClientPort + kClientPorts + (id / 2 % kInspectionPorts)
                            : kFirstClientPort + (id / 2 % kClientPorts));
    const channel::Opening opening{{*address, loopback(address->family, port)}, 0};
    target.clients.add(id, caller);
    run(number, 0, {Input::kAccept, id, bytes_of(opening)});
  }
  return target.clients.connection_for(caller);
}

uint32_t Deployment::connection(int number, const Caller& caller) {
  if (const auto open = try_connection(number, caller)) return *open;
  throw Failed({.node = number,
                .summary = fmt::format("node {} does not take a client's connection", number),
                .details = node(number).log_tail()});
}

void Deployment::close(int number, uint32_t connection) {
  member(number).clients.remove(connection);
  run(number, 0, {Input::kFinish, connection});
}

std::optional<std::string> Deployment::request(int number, int cause, std::string_view bytes,
                                               const Caller& caller) {
  const Member& target = member(number);
  if (target.ended || (target.restarts != 0 && !takes_clients(number))) return std::nullopt;
  // It can die as it takes the connection.
  if (target.disk && !try_connection(number, caller) && target.ended) return std::nullopt;
  return send(number, connection(number, caller), cause, bytes);
}

std::optional<std::string> Deployment::send(int number, uint32_t connection, int cause,
                                            std::string_view bytes) {
  member(number).clients.expect_reply(connection, cause, bytes);
  const auto known = std::ssize(late_replies_);
  run(number, cause, {Input::kData, connection, bytes});
  const auto reply =
      std::find_if(late_replies_.begin() + known, late_replies_.end(), [&](const Reply& each) {
        return each.request == cause && (each.node == number || each.is_from_program);
      });
  if (reply == late_replies_.end()) return std::nullopt;
  std::string answer = std::move(reply->bytes);
  late_replies_.erase(reply);
  return answer;
}

void Deployment::deliver(size_t index) {
  ++deliveries_;
  if (const auto next = network_.deliver(index)) {
    received_.note(next->node, next->cause);
    run(next->node, next->cause, {next->kind, next->connection, next->payload});
    if (after_step_) after_step_();
  }
}

void Deployment::deliver_due(int64_t time_ns) {
  for (int count = 0; const auto next = network_.first_due(time_ns); ++count) {
    if (count == kMaxStepsAtOneInstant) throw endless("deliveries");
    deliver(*next);
  }
}

void Deployment::set_latency(Latency latency) {
  disturbed_ |= latency.most_ns != 0;
  network_.transit().set_latency(latency);
}

bool Deployment::run_next_timer(int64_t limit_ns) {
  const auto deadline = [](const Member& each) {
    const int64_t own_ns =
        each.ended || each.paused ? channel::kNever : each.node->channel().deadline_ns();
    const bool is_too_far = each.offset_ns < 0 && own_ns > channel::kNever + each.offset_ns;
    return own_ns == channel::kNever || is_too_far ? channel::kNever : own_ns - each.offset_ns;
  };
  const Member& first = *std::ranges::min_element(members_, {}, deadline);
  const bool is_due = deadline(first) <= limit_ns && deadline(first) != channel::kNever;
  const int64_t next_ns = std::max(now_ns_, is_due ? deadline(first) : limit_ns);
  if (next_ns == channel::kNever) return false;
  disturbed_ |= next_ns != now_ns_;
  timers_at_now_ = next_ns == now_ns_ && is_due ? timers_at_now_ + 1 : 0;
  if (timers_at_now_ == kMaxStepsAtOneInstant) throw endless("timers");
  now_ns_ = next_ns;
  network_.transit().set_time(now_ns_);
  if (!is_due) return false;
  if (!first.plan->is_client_program) received_.note(first.plan->number, 0);
  run(first.plan->number, 0, {Input::kWake});
  if (after_step_) after_step_();
  return true;
}

bool Deployment::advance(int64_t limit_ns, bool delivering) {
  const int64_t arrival_ns = delivering ? network_.next_arrival_after(now_ns_) : channel::kNever;
  return run_next_timer(std::min(arrival_ns, limit_ns)) || arrival_ns <= limit_ns;
}

void Deployment::pass_time(int64_t duration_ns, bool delivering,
                           const std::function<bool()>& is_enough) {
  const int64_t limit_ns = now_ns_ + std::min(duration_ns, channel::kNever - 1 - now_ns_);
  do {
    do {
      if (delivering) deliver_due(now_ns_);
    } while (is_enough && run_next_timer(now_ns_));
  } while (!(is_enough && is_enough()) && advance(limit_ns, delivering));
}

bool Deployment::is_reusable() const {
  return !disturbed_ && !network_.has_partial_message() &&
         std::ranges::none_of(members_,
                              [](const Member& each) { return each.clients.is_waiting(); });
}

void Deployment::mark_start() {
  disturbed_ = false;
  received_.clear(launch_.node_count);
}

void Deployment::rewind() {
  received_.clear(launch_.node_count);
  network_.rewind();
  late_replies_.clear();
  extra_replies_.clear();
  extra_bytes_ = 0;
  for (Member& each : members_) {
    each.needs_rewind = true;
    each.clients.forget_requests();
  }
}

void Deployment::boot_again(Member& target) {
  disturbed_ = true;
  // As after a reboot, its monotonic clock starts again and its calendar goes on.
  const int64_t booted_ns = target.booted_ns + clock_of(target.plan->number);
  Restart restart{0, booted_ns, target.faults};
  const std::unique_ptr<Node> last_life = std::move(target.node);
  if (last_life) {
    last_life->kill();
    restart.count = ++target.restarts;
    restart.lasting = &last_life->channel().segment().lasting;
  }
  launch(target, restart);
  target.booted_ns = booted_ns;
  target.offset_ns = -now_ns_;
  target.told_ns = 0;
  target.needs_rewind = false;
  finish_step(target, 0, {channel::Input::kWake});
  run_prompt_inputs();
}

}  // namespace met
