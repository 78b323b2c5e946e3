#include "check/executor.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "check/executor_view.hpp"
#include "check/failures.hpp"
#include "check/recovery.hpp"
#include "protocol/client.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// An operation is counted by its outcome.
bool counts_as_request(const Request& request) {
  return request.operation.empty() || expects_of_reply(request);
}

bool checks_more_than_agree(const Expectation& expected) {
  return expected.quiet || expected.converged || expected.checker || !expected.state_must.empty() ||
         !expected.later_replies.empty() || expected.history || !expected.log_lacks.empty() ||
         std::ranges::any_of(expected.states, [](const Value* state) { return state != nullptr; });
}

class AfterEachStep {
 public:
  AfterEachStep(Cluster& cluster, const std::function<void()>& call) : cluster_(cluster) {
    cluster.after_each_step(call);
  }
  AfterEachStep(const AfterEachStep&) = delete;
  AfterEachStep& operator=(const AfterEachStep&) = delete;
  ~AfterEachStep() { cluster_.after_each_step({}); }

 private:
  Cluster& cluster_;
};

}  // namespace

std::string_view Unjudged::reason() const {
  if (is_lasting) return "one of its nodes never gave a state";
  switch (check) {
    case CheckKind::kReplyMust: return "the request was never answered";
    case CheckKind::kAgree: return "no two running nodes had received the same messages";
    case CheckKind::kConverged: return "fewer than two of its nodes were running";
    case CheckKind::kHistory:
      return R"(no read had succeeded, or no order was found within "timeout")";
    default: return "none of its nodes was running";
  }
}

void Executor::start() {
  judge_.counter().drop();
  start_ns_ = cluster_.now_ns();
  steps_ = 0;
  history_.clear();
  waiting_.clear();
  late_replies_seen_ = cluster_.late_replies().size();
  unjudged_.clear();
  idle_agree_.reset();
  has_agreed_ = false;
  states_.resize(cluster_.node_count());
  operations_.clear();
  story_.clear();
  probes_ = 0;
  memory_.clear();
  logs_.start(cluster_);
  lasting_.clear();
  lasting_steps_.clear();
  has_given_state_.assign(cluster_.node_count(), false);
  has_had_fault_ = false;
  watched_.assign(cluster_.node_count(), nullptr);
}

void Executor::note_incidents() {
  for (Incident& incident : cluster_.take_incidents()) story_.add(std::move(incident), steps_ - 1);
}

template <typename Work>
auto Executor::with_story(Work work) {
  try {
    auto result = work();
    note_incidents();
    return result;
  } catch (Failed& failed) {
    note_incidents();
    failed.failure.story = story_.text();
    throw;
  }
}

Applied Executor::apply(const Event& event, const Owner& owner,
                        const std::function<bool()>& is_enough) {
  return with_story([&] { return apply_step(event, owner, is_enough); });
}

std::vector<Unjudged> Executor::check(const Expectation& expected, const Owner& owner) {
  return with_story([&] { return check_step(expected, owner); });
}

Applied Executor::apply_step(const Event& event, const Owner& owner,
                             const std::function<bool()>& is_enough) {
  if (std::holds_alternative<Start>(event)) {
    cluster_.apply(event);
    const size_t taken = steps_;
    start();
    steps_ = taken;
  }
  ++steps_;
  Applied applied = execute(event, owner, is_enough);
  if (const auto* recover = std::get_if<Recover>(&event)) Recovery(*this, *recover).run();
  if (!lasting_.empty()) check_lasting(true);
  return applied;
}

Applied Executor::execute(const Event& event, const Owner& owner,
                          const std::function<bool()>& is_enough) {
  const int64_t began_ns = cluster_.now_ns();
  Applied applied;
  if (lasting_.empty()) {
    applied = cluster_.apply(event, owner, is_enough);
  } else {
    const AfterEachStep watch(cluster_, [this] { check_lasting(false); });
    applied = cluster_.apply(event, owner, is_enough);
  }
  const auto* time = std::get_if<PassTime>(&event);
  if (time != nullptr && is_enough) {
    note(PassTime{cluster_.now_ns() - began_ns, time->delivering}, applied, began_ns);
  } else {
    note(event, applied, began_ns);
  }
  if (const auto* request = std::get_if<Request>(&event)) check_request(*request, applied);
  check_late_replies();
  return applied;
}

void Executor::note(const Event& event, const Applied& applied, int64_t began_ns) {
  Counter& counter = judge_.counter();
  if (applied.delivered != 0) {
    counter.add(Counter::kDelivered, static_cast<int64_t>(applied.delivered));
  }
  if (const auto* fault = std::get_if<Fault>(&event)) {
    has_had_fault_ = true;
    story_.note(*fault, applied.has_effect, cluster_.node_count());
  }
  if (cluster_.system().checker.empty()) return;
  const auto* request = std::get_if<Request>(&event);
  history_.add_event(event, request != nullptr ? cluster_.words_of(*request) : RequestWords(),
                     began_ns - start_ns_);
  if (!applied.reply) return;
  history_.add_reply(*request, cluster_.protocol_of(*request), *applied.reply,
                     began_ns - start_ns_);
}

void Executor::note_reply(const Request& request, std::string_view reply, int64_t time_ns) {
  try {
    operations_.note_reply(request.number, cluster_.protocol_of(request), reply,
                           time_ns - start_ns_);
  } catch (const InputError& error) {
    // A mistake in the file would most likely have shown before.
    if (!has_had_fault_) throw;
    throw Failed({.node = request.node,
                  .summary = fmt::format("after a fault, node {}'s reply to a read is no value",
                                         request.node),
                  .details = printable(error.what(), 1000) + "\n",
                  .requests = {request.number}});
  }
}

void Executor::check_request(const Request& request, const Applied& applied) {
  const ClientSettings& client = cluster_.protocol_of(request);
  if (!request.operation.empty()) {
    const int64_t now_ns = cluster_.now_ns() - start_ns_;
    operations_.invoke(request, now_ns);
    if (!applied.was_sent) operations_.note_unsent(request.number, now_ns);
    if (applied.reply) note_reply(request, *applied.reply, cluster_.now_ns());
  }
  if (!applied.reply)
    waiting_.emplace(request.number, Waiting{request, steps_ - 1, applied.sent_messages});
  if (!counts_as_request(request)) return;
  const Answer answer{applied.reply, applied.is_refusal, applied.sent_messages};
  const auto breach =
      judge_.check_request(request, judge_.counter().pattern_slot(request), client, answer);
  if (breach) throw Failed(failure_of(*breach, request, client, answer.reply));
}

void Executor::check_late_replies() {
  const std::vector<Reply>& replies = cluster_.late_replies();
  while (late_replies_seen_ < replies.size()) {
    const Reply& reply = replies[late_replies_seen_++];
    const auto waiting = waiting_.extract(reply.request);
    if (waiting.empty()) continue;
    const Request& request = waiting.mapped().request;
    const ClientSettings& client = cluster_.protocol_of(request);
    if (!cluster_.system().checker.empty()) {
      history_.add_reply(request, client, reply.bytes, reply.time_ns - start_ns_);
    }
    note_reply(request, reply.bytes, reply.time_ns);
    if (!counts_as_request(request)) continue;
    if (const auto breach =
            judge_.check_late_reply(request, client, reply.bytes, waiting.mapped().sent_messages)) {
      throw Failed(failure_of(*breach, request, client, reply.bytes));
    }
  }
}

std::optional<Failure> Executor::check_again(const Request& request,
                                             const std::optional<std::string>& reply) {
  const ClientSettings& client = cluster_.protocol_of(request);
  const Answer answer{reply, reply && is_refusal(client, *reply)};
  const auto breach =
      judge_.check_request(request, judge_.counter().pattern_slot(request), client, answer);
  if (!breach) return std::nullopt;
  return failure_of(*breach, request, client, answer.reply);
}

std::vector<Unjudged> Executor::check_step(const Expectation& expected, const Owner& owner) {
  if (!expected.among.empty()) cluster_.require_node(expected.among.back());
  Counter& counter = judge_.counter();
  if (expected.from_now_on) {
    for (const Condition& condition : expected.state_must) {
      counter.add(counter.slot_of(CheckKind::kStateMust, condition), 0);
    }
    // Throws if there is no inspection.
    if (expected.inspect || !expected.state_must.empty()) {
      static_cast<void>(cluster_.inspection_of(expected.among.empty() ? 1 : expected.among[0]));
    }
    lasting_.push_back(expected);
    lasting_steps_.push_back(steps_ - 1);
    check_lasting(true);
    return {};
  }
  const size_t mark = counter.mark();
  const auto known = std::ssize(unjudged_);
  View view(*this, owner);
  const auto breach = judge_.check(view, expected);
  const Unjudged idle{steps_ - 1, CheckKind::kAgree, !checks_more_than_agree(expected)};
  if (expected.agree && !(idle_agree_ && idle_agree_->rules_out_pass)) idle_agree_ = idle;
  const bool has_pair =
      expected.agree && counter.has_logged(Counter::slot_of(CheckKind::kAgree), mark);
  has_agreed_ |= has_pair;
  if (breach) throw Failed(failure_for(*breach, expected, owner));
  // An inspection is a step too, in which a node may answer a client that waits.
  check_late_replies();
  std::vector<Unjudged> unjudged(unjudged_.begin() + known, unjudged_.end());
  if (expected.agree && !has_pair && idle.rules_out_pass) unjudged.push_back(idle);
  return unjudged;
}

Failure Executor::failure_for(const Breach& breach, const Expectation& expected,
                              const Owner& owner) {
  if (breach.check == CheckKind::kHistory) return operations_.failure_of(operations_.check());
  return failure_of(breach, expected, cluster_, states_, owner);
}

std::optional<Failure> Executor::replay(const Trace& trace) {
  if (const DiskUse use = disk_use_of(trace); use != DiskUse::kNone) cluster_.reset(use);
  start();
  for (size_t index = 0; index < trace.steps.size(); ++index) {
    const Step& step = trace.steps[index];
    try {
      apply(*step.event, trace.storage);
      if (step.expected != nullptr) check(*step.expected, trace.storage);
    } catch (Failed& failed) {
      failed.failure.step = index;
      return std::move(failed.failure);
    }
  }
  return std::nullopt;
}

std::vector<Unjudged> Executor::unjudged() const {
  std::vector<Unjudged> all = unjudged_;
  if (idle_agree_ && !has_agreed_) all.push_back(*idle_agree_);
  for (const auto& [number, waiting] : waiting_) {
    if (!waiting.request.reply_must.empty()) all.push_back({waiting.step, CheckKind::kReplyMust});
  }
  for (size_t i = 0; i < lasting_.size(); ++i) {
    if (has_unseen_node(lasting_[i]))
      all.push_back(
          {.step = lasting_steps_[i], .check = CheckKind::kStateMust, .is_lasting = true});
  }
  std::ranges::sort(all, {}, &Unjudged::step);
  return all;
}

void Executor::add_unjudged(Counts& counts, const std::string& trace_name) const {
  for (const Unjudged& each : unjudged()) {
    if (!each.rules_out_pass) {
      counts.comparisons.try_emplace(std::string(name_of(each.check)));
    } else if (counts.unjudged++ == 0) {
      counts.unjudged_example =
          fmt::format(R"("{}" at step {}{} could not be judged: {})", name_of(each.check),
                      each.step + 1, trace_name.empty() ? "" : " of " + trace_name, each.reason());
    }
  }
}

Counts Executor::take_counts() {
  Counts counts = judge_.counter().take();
  counts.states = cluster_.states_seen();
  const std::set<int> used = cluster_.ports_used();
  for (const LinkRule& rule : cluster_.system().links) {
    if (rule.port != 0) counts.ports[std::to_string(rule.port)] = used.contains(rule.port);
  }
  return counts;
}

bool expects_of_reply(const Request& request) {
  return request.accepted || request.reply || !request.reply_must.empty();
}

bool has_checks(const Trace& trace) {
  return std::ranges::any_of(trace.steps, [](const Step& step) {
    const auto* request = std::get_if<Request>(step.event);
    if (request != nullptr && expects_of_reply(*request)) return true;
    if (std::holds_alternative<Recover>(*step.event)) return true;
    return step.expected != nullptr &&
           (step.expected->agree || checks_more_than_agree(*step.expected));
  });
}

}  // namespace met
