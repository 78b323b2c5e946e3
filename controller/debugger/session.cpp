#include "debugger/session.hpp"

#include <fmt/core.h>
#include <sys/wait.h>

#include <algorithm>
#include <utility>

#include "report/sketch.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

int request_number(const Step& step) {
  const auto* request = std::get_if<Request>(step.event);
  return request != nullptr ? request->number : 0;
}

bool misses_message(const std::optional<Failure>& failure) {
  return failure && failure->verdict == Verdict::kMissingMessage;
}

}  // namespace

Session::Session(Cluster& cluster, Trace trace) : cluster_(cluster), loaded_(std::move(trace)) {
  // Any command may come.
  cluster_.follow_disks(DiskUse::kStrict);
  start();
}

Session::~Session() { cluster_.set_observer(nullptr); }

void Session::start() {
  cluster_.set_observer(nullptr);
  cluster_.restart();
  executor_.start();
  executor_.take_counts();
  counts_ = {};
  recorder_.emplace(cluster_);
  cluster_.set_observer(this);
  halted_by_.reset();
  has_nodes_ = true;
  has_node_exited_ = false;
  note_exits();
  traffic_ = {};
  last_message_ = 0;
  for (const Message& message : cluster_.pending()) on_sent(message);
  traffic_at_start_ = traffic_;
}

void Session::note_exits() {
  for (int node = 1; node <= cluster_.node_count(); ++node) {
    has_node_exited_ |= cluster_.is_down(node) && WIFEXITED(cluster_.wait_status(node));
  }
}

Trace Session::as_trace() const {
  Trace trace{
      .nodes = cluster_.node_count(), .storage = storage_, .start_time = cluster_.start_time()};
  for (const TakenStep& taken : history_) trace.steps.push_back(taken.step);
  return trace;
}

std::optional<Failure> Session::first_failure() const {
  for (const TakenStep& taken : history_) {
    if (taken.failure) return taken.failure;
  }
  return std::nullopt;
}

Assessment Session::assessment() {
  counts_.add(executor_.take_counts());
  Counts counts = counts_;
  executor_.add_unjudged(counts, "");
  if (has_trace_left() || (counts.comparisons.empty() && counts.unjudged == 0)) return {};
  return assess(counts, {});
}

void Session::forget_last_step() {
  history_.pop_back();
  recorder_->steps().pop_back();
}

bool Session::has_left_trace() const {
  size_t expected = 0;
  for (const TakenStep& taken : history_) {
    if (!taken.in_trace && std::holds_alternative<Check>(*taken.step.event)) continue;
    if (taken.in_trace != expected++) return true;
  }
  return false;
}

int Session::new_request_number() const {
  int highest = 0;
  for (const Step& step : loaded_.steps) highest = std::max(highest, request_number(step));
  for (const TakenStep& taken : history_) highest = std::max(highest, request_number(taken.step));
  if (highest == INT32_MAX) throw InputError("the trace leaves no higher number for a request");
  return highest + 1;
}

void Session::require_running() const {
  if (!halted_by_) return;
  throw InputError(fmt::format(R"(no step can follow, as {}. Go "back" first)", *halted_by_));
}

void Session::halt_if_fatal(const Failure& failure) {
  if (failure.verdict == Verdict::kCrash || failure.verdict == Verdict::kHang) {
    halted_by_ = failure.summary;
  }
}

Effects Session::record(TakenStep& taken, const Event& event, const std::function<void()>& work) {
  require_running();
  effects_ = {.last_earlier_message = last_message_};
  recorder_->begin_step(event);
  const auto finish = [&] {
    recorder_->end_step(cluster_.pending());
    note_exits();
    taken.traffic = traffic_;
    for (const Reply& reply : effects_.replies) {
      if (!reply.extra && reply.request == request_number(taken.step)) taken.reply = reply.bytes;
    }
    executor_.judge().counter().keep();
    history_.push_back(taken);
  };
  bool is_applied = false;
  try {
    work();
    is_applied = true;
    if (taken.step.expected != nullptr) effects_.unjudged = executor_.check(*taken.step.expected);
  } catch (Failed& failed) {
    failed.failure.step = history_.size();
    halt_if_fatal(failed.failure);
    taken.failure = effects_.failure = std::move(failed.failure);
  } catch (const ControlError&) {
    halted_by_ = "control of the nodes was lost";
    finish();
    throw;
  } catch (const InputError&) {
    // An expectation that cannot be checked must not lose the event that has happened.
    taken.step.expected = nullptr;
    finish();
    if (!is_applied || std::holds_alternative<Check>(event)) forget_last_step();
    throw;
  }
  finish();
  return std::move(effects_);
}

Effects Session::apply(TakenStep taken) {
  return record(taken, *taken.step.event, [&] { executor_.apply(*taken.step.event); });
}

Effects Session::take(Event event, std::optional<Expectation> expected) {
  for (size_t i = 0; expected && i < expected->states.size(); ++i) {
    const Value*& state = expected->states[i];
    if (state != nullptr) state = storage_->add_state(*state);
  }
  return apply({.step = {storage_->add(std::move(event)),
                         expected ? storage_->add(std::move(*expected)) : nullptr}});
}

std::optional<Effects> Session::take_from_trace() {
  require_running();
  const bool had_left = has_left_trace();
  const size_t index = next_in_trace_++;
  Effects effects = apply({.step = loaded_.steps[index], .in_trace = index});
  if (!had_left || !misses_message(effects.failure)) return effects;
  forget_last_step();
  return std::nullopt;
}

Effects Session::pass_time(PassTime time, const std::function<bool()>& is_enough) {
  TakenStep taken;
  Effects effects = record(taken, time, [&] {
    const int64_t start_ns = cluster_.now_ns();

    const auto name_event = [&] {
      taken.step.event = storage_->add(PassTime{cluster_.now_ns() - start_ns, time.delivering});
    };
    try {
      executor_.apply(time, nullptr, is_enough);
    } catch (...) {
      name_event();
      throw;
    }
    name_event();
  });
  recorder_->steps().back().moments.front().text = opening_moment(*taken.step.event).text;
  return effects;
}

std::optional<Failure> Session::expect_of_last_request(Request request) {
  TakenStep& last = history_.back();
  auto failure = executor_.check_again(request, last.reply);
  executor_.judge().counter().keep();
  if (failure) failure->step = history_.size() - 1;
  last.step.event = storage_->add(std::move(request));
  if (!last.failure || last.failure->verdict == Verdict::kFailedCheck) last.failure = failure;
  return failure;
}

std::shared_ptr<const State> Session::inspect(int node) {
  require_running();
  try {
    return cluster_.inspect(node);
  } catch (const Failed& failed) {
    halt_if_fatal(failed.failure);
    throw;
  } catch (const ControlError&) {
    halted_by_ = "control of the nodes was lost";
    throw;
  }
}

std::optional<Departure> Session::go_back_to(size_t count,
                                             const std::function<void()>& on_stopped) {
  history_.resize(count);
  const std::vector<TakenStep> earlier = history_;
  const Digest earlier_start = traffic_at_start_;
  std::optional<Departure> departure;
  const std::vector<Observer*> listeners = std::exchange(listeners_, {});
  const auto finish = [&] {
    listeners_ = listeners;
    next_in_trace_ = 0;
    for (const TakenStep& taken : history_) {
      if (taken.in_trace) next_in_trace_ = *taken.in_trace + 1;
    }
  };
  try {
    has_nodes_ = false;
    halted_by_ = "the nodes did not start";
    cluster_.stop();
    on_stopped();
    start();
    history_.clear();
    if (traffic_at_start_ != earlier_start) departure.emplace();
    for (const TakenStep& before : earlier) {
      if (halted_by_) break;
      const Effects effects = apply({.step = before.step, .in_trace = before.in_trace});
      if (misses_message(effects.failure) && !misses_message(before.failure)) {
        forget_last_step();
        break;
      }
      if (!departure && traffic_ != before.traffic) departure = {history_.size() - 1};
    }
  } catch (...) {
    finish();
    throw;
  }
  finish();
  if (history_.size() == count) return departure;
  return Departure{departure ? departure->steps_repeated : history_.size(),
                   count - history_.size()};
}

void Session::on_step(int node, int cause, const NodeInput& input, std::string_view outputs) {
  recorder_->on_step(node, cause, input, outputs);
  for (Observer* listener : listeners_) listener->on_step(node, cause, input, outputs);
}

void Session::on_sent(const Message& message) {
  ++effects_.sent;
  last_message_ = std::max(last_message_, message.id);
  const Digest route{static_cast<uint64_t>(message.from), static_cast<uint64_t>(message.to)};
  traffic_ = chained(chained(traffic_, route), digest_bytes(message.bytes));
  recorder_->on_sent(message);
  for (Observer* listener : listeners_) listener->on_sent(message);
}

void Session::on_delivered(const Message& message) {
  ++effects_.delivered;
  recorder_->on_delivered(message);
  for (Observer* listener : listeners_) listener->on_delivered(message);
}

void Session::on_lost(const Message& message) {
  ++effects_.lost;
  recorder_->on_lost(message);
}

void Session::on_incident(const Incident& incident) {
  effects_.incidents.push_back(incident);
  recorder_->on_incident(incident);
}

void Session::on_reply(const Reply& reply) {
  // Inspections are no part of the history.
  if (reply.request == 0) return;
  traffic_ = chained(traffic_, digest_bytes(reply.bytes));
  effects_.replies.push_back(reply);
  recorder_->on_reply(reply);
  for (Observer* listener : listeners_) listener->on_reply(reply);
}

}  // namespace met
