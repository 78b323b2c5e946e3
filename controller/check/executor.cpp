#include "check/executor.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "check/failures.hpp"
#include "check/recovery.hpp"
#include "protocol/client.hpp"

namespace met {
namespace {

bool expects_of_reply(const Request& request) {
  return request.accepted || request.reply || !request.reply_must.empty();
}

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

// The running nodes, which always have an answer or throw. If it is lenient, a node that gives no
// state now counts as not running, and a check that has nothing to look at is no matter.
class Executor::View {
 public:
  View(Executor& executor, const Owner& owner, bool is_lenient = false)
      : executor_(executor), cluster_(executor.cluster_), owner_(owner), is_lenient_(is_lenient) {}

  [[nodiscard]] int node_count() const { return cluster_.node_count(); }
  [[nodiscard]] bool is_running(int node) const {
    return is_lenient_ && has_inspection(node) ? cluster_.try_inspect(node) != nullptr
                                               : cluster_.is_running(node);
  }
  [[nodiscard]] bool has_inspection(int node) const { return !cluster_.plan(node).inspect.empty(); }
  const Digest* digest_of(int node) { return &inspect(node).digest; }
  const Value* state_of(int node) { return &inspect(node).value; }
  Digest digest_of_expected(const Value& state) {
    return cluster_.expected_state(state, owner_).digest;
  }
  [[nodiscard]] const std::deque<Message>& pending() const { return cluster_.pending(); }
  [[nodiscard]] bool has_unfinished_message() const {
    return cluster_.unfinished_message().has_value();
  }
  [[nodiscard]] const ReceivedRequests* received() const { return &cluster_.received(); }
  [[nodiscard]] Value::Array later_replies(int request) const {
    return later_replies_to(request, cluster_);
  }
  [[nodiscard]] const Value::Array* history() const { return &executor_.history_.entries(); }
  [[nodiscard]] const OperationLog* operations() const { return &executor_.operations_; }
  StateMemory* memory() { return &executor_.memory_; }
  [[nodiscard]] int life_of(int node) const { return cluster_.restarts_of(node); }
  LogFinding search_log(int node, const LinePattern& pattern) {
    return executor_.logs_.search(cluster_, node, pattern);
  }
  void cannot_judge(CheckKind check) {
    if (is_lenient_) return;
    executor_.unjudged_.push_back({executor_.steps_ - 1, check});
  }

 private:
  const State& inspect(int node) {
    auto state = is_lenient_ ? cluster_.try_inspect(node) : nullptr;
    if (!state) state = cluster_.inspect(node);
    return *(executor_.states_[node - 1] = std::move(state));
  }

  Executor& executor_;
  Cluster& cluster_;
  const Owner& owner_;
  bool is_lenient_;
};

std::string_view Unjudged::reason() const {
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
  probes_ = 0;
  memory_.clear();
  logs_.start(cluster_);
  lasting_.clear();
  watched_.assign(cluster_.node_count(), nullptr);
}

Applied Executor::apply(const Event& event, const Owner& owner,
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
  // To heal a whole network is a harmless way to make sure of it.
  const auto* fault = std::get_if<Fault>(&event);
  if (fault != nullptr && (applied.has_effect || fault->kind != Fault::Kind::kHeal)) {
    counter.add(counter.fault_slot(kind_name_of(*fault)), applied.has_effect ? 1 : 0);
  }
  if (cluster_.system().checker.empty()) return;
  const auto* request = std::get_if<Request>(&event);
  history_.add_event(event, request != nullptr ? cluster_.words_of(*request) : RequestWords(),
                     began_ns - start_ns_);
  if (!applied.reply) return;
  history_.add_reply(*request, cluster_.protocol_of(*request), *applied.reply,
                     began_ns - start_ns_);
}

void Executor::check_request(const Request& request, const Applied& applied) {
  const ClientSettings& client = cluster_.protocol_of(request);
  if (!request.operation.empty()) {
    const int64_t now_ns = cluster_.now_ns() - start_ns_;
    operations_.invoke(request, now_ns);
    if (!applied.was_sent) operations_.note_unsent(request.number, now_ns);
    if (applied.reply) operations_.note_reply(request.number, client, *applied.reply, now_ns);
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
    operations_.note_reply(request.number, client, reply.bytes, reply.time_ns - start_ns_);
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

std::vector<Unjudged> Executor::check(const Expectation& expected, const Owner& owner) {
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

void Executor::check_lasting(bool has_event_ended) {
  bool has_changed = false;
  for (const Expectation& expected : lasting_) {
    if (expected.state_must.empty() && !expected.inspect) continue;
    for (int node = 1; node <= cluster_.node_count(); ++node) {
      if (!expected.among.empty() && std::ranges::count(expected.among, node) == 0) continue;
      const auto state = cluster_.try_inspect(node);
      const auto before = std::exchange(watched_[node - 1], state);
      has_changed |= state && (!before || before->digest != state->digest);
    }
  }
  if (!has_changed && !has_event_ended) return;
  const Owner none;
  View view(*this, none, true);
  for (const Expectation& whole : lasting_) {
    const Expectation of_states{
        .state_must = has_event_ended ? std::vector<Condition>() : whole.state_must,
        .among = whole.among};
    const Expectation& expected = has_event_ended ? whole : of_states;
    if (const auto breach = judge_.check(view, expected))
      throw Failed(failure_for(*breach, expected, none));
  }
  // An inspection is a step too, in which a node may answer a client that waits.
  if (has_event_ended) check_late_replies();
}

std::optional<Failure> Executor::unmet(const Expectation& expected, bool is_last_try) {
  for (int node = 1; node <= cluster_.node_count(); ++node) {
    const bool is_named = expected.among.empty() || std::ranges::count(expected.among, node) != 0;
    if (!is_named || !cluster_.is_running(node) || cluster_.plan(node).inspect.empty() ||
        cluster_.try_inspect(node))
      continue;
    return Failure{.node = node,
                   .summary = fmt::format("node {} gives no state", node),
                   .check = "inspection"};
  }
  const size_t mark = judge_.counter().mark();
  const Owner none;
  View view(*this, none, true);
  const auto breach = judge_.check(view, expected);
  if (!breach) return std::nullopt;
  if (!is_last_try) judge_.counter().drop(mark);
  return failure_for(*breach, expected, none);
}

std::optional<Failure> Executor::replay(const Trace& trace) {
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
