// Forwards through a loaded trace, and backwards through the history.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "debugger/commands.hpp"
#include "debugger/stop_key.hpp"
#include "protocol/decode.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// With no trace to follow, `until` gives up after this many steps, or this much virtual time.
constexpr size_t kMaxFreeSteps = 10'000;
constexpr int64_t kMaxFreeNs = 60'000'000'000;

void tell_met_expectation(DebugContext& context, const Expectation& expected) {
  for (int node = 1; node <= std::ssize(expected.states); ++node) {
    if (expected.states[node - 1] == nullptr) continue;
    context.screen.say(fmt::format("Node {} is as expected: {}", node,
                                   printable(to_spaced_json(context.state_of(node)->value))));
  }
  if (expected.states.empty()) context.screen.say("The step's expectation holds.");
}

// False if it failed.
bool step_in_trace(DebugContext& context, bool in_detail) {
  Session& session = context.session;
  const Step step = session.loaded().steps[session.next_in_trace()];
  const std::optional<Effects> effects = session.take_from_trace();
  if (!effects) {
    context.screen.say(fmt::format("Skipped, as it no longer applies: {}.", describe(*step.event)));
    return true;
  }
  context.screen.say(fmt::format("Step {}: {}", session.history().size(), describe(*step.event)));
  in_detail ? context.tell_all(*effects) : context.tell(*effects);
  if (effects->failure && session.has_left_trace()) {
    context.screen.say("This session has left the trace, whose expectations may no longer apply.");
  }
  if (in_detail && !effects->failure && effects->unjudged.empty() && step.expected != nullptr) {
    tell_met_expectation(context, *step.expected);
  }
  return !effects->failure;
}

void follow_trace(DebugContext& context, size_t count, bool in_detail) {
  if (!context.session.has_trace_left()) {
    throw InputError(context.session.loaded().steps.empty()
                         ? "no trace is loaded: name one after the system file, with `debug`"
                         : "the trace has no further step");
  }
  const size_t end = context.session.history().size() + count;
  while (context.session.history().size() < end && context.session.has_trace_left()) {
    if (!step_in_trace(context, in_detail) || is_stop_key_pressed()) return;
  }
  if (!context.session.has_trace_left()) context.screen.say("That is the end of the trace.");
}

size_t count_in(Arguments& arguments) {
  const int64_t count = arguments.empty() ? 1 : arguments.number("a number of steps", 1, INT32_MAX);
  arguments.require_end();
  return count;
}

void step(DebugContext& context, Arguments& arguments) {
  follow_trace(context, count_in(arguments), true);
}

void continue_trace(DebugContext& context, Arguments& arguments) {
  arguments.require_end();
  follow_trace(context, INT32_MAX, false);
}

class MessageWatch final : public Observer {
 public:
  MessageWatch(Session& session, std::string text) : session_(session), text_(std::move(text)) {
    session_.add_listener(*this);
  }
  MessageWatch(const MessageWatch&) = delete;
  MessageWatch& operator=(const MessageWatch&) = delete;
  ~MessageWatch() override { session_.remove_listener(*this); }

  void on_sent(const Message& message) override {
    if (found_ || text_.empty()) return;
    if (message.bytes.find(text_) != std::string::npos ||
        summary_of(message, SIZE_MAX).find(text_) != std::string::npos) {
      found_ = fmt::format("Message {}, from node {} to node {}, matches: {}", message.id,
                           message.from, message.to, summary_of(message, Screen::width()));
    }
  }
  [[nodiscard]] const std::optional<std::string>& found() const { return found_; }

 private:
  Session& session_;
  std::string text_;
  std::optional<std::string> found_;
};

std::optional<std::string> disagreement(DebugContext& context) {
  std::optional<int> first;
  for (int node = 1; node <= context.cluster.node_count(); ++node) {
    if (!context.is_running(node) || !context.can_inspect(node)) continue;
    if (!first) first = node;
    if (context.state_of(node)->digest == context.state_of(*first)->digest) continue;
    return fmt::format(R"(Nodes {0} and {1} disagree: "diff {0} {1}" shows how.)", *first, node);
  }
  return std::nullopt;
}

// Delivers the oldest message, or else waits for one. False if it failed.
bool step_freely(DebugContext& context, int64_t most_ns) {
  const auto& pending = context.cluster.pending();
  const auto next = select_message(pending, Delivery());
  const Effects effects =
      next ? context.session.take(selection_of(pending, *next))
           : context.session.pass_time({most_ns}, [&] {
               return select_message(pending, Delivery()) || is_stop_key_pressed();
             });
  context.tell(effects);
  return !effects.failure;
}

void until(DebugContext& context, Arguments& arguments) {
  const std::string goal = arguments.one_of({"message", "disagree", "diverged"});
  MessageWatch watch(context.session, goal == "message"
                                          ? context.free_text_in(arguments, "the text to look for")
                                          : "");
  arguments.require_end();
  if (goal != "message" && !context.can_inspect(1)) context.state_of(1);
  const auto reached = [&]() -> std::optional<std::string> {
    if (goal == "message") return watch.found();
    if (goal == "diverged" && !context.cluster.pending().empty()) return std::nullopt;
    return disagreement(context);
  };

  const bool follows_trace = context.session.has_trace_left();
  const size_t start = context.session.history().size();
  const int64_t start_ns = context.cluster.now_ns();
  const auto left_ns = [&] { return kMaxFreeNs - (context.cluster.now_ns() - start_ns); };
  const auto may_go_on = [&] {
    if (follows_trace) return context.session.has_trace_left();
    return context.session.history().size() - start < kMaxFreeSteps && left_ns() > 0;
  };
  std::optional<std::string> found;
  while (!found && may_go_on() && !is_stop_key_pressed()) {
    if (!(follows_trace ? step_in_trace(context, false) : step_freely(context, left_ns()))) return;
    found = reached();
  }
  context.screen.say(fmt::format("{}\nStopped after {}, with the clock at {}.",
                                 found.value_or("That did not happen."),
                                 counted(context.session.history().size() - start, "step"),
                                 shown_time(context.cluster.now_ns())));
  context.tell_pending();
}

void tell_leftover_files(DebugContext& context) {
  constexpr size_t kListedFiles = 8;
  if (!context.origin.files) return;
  const std::set<std::string> changed = context.origin.files->changed();
  const std::string folder = std::filesystem::current_path() / "";
  std::string list;
  size_t listed = 0;
  for (const std::string& path : changed) {
    if (listed++ == kListedFiles) break;
    list += "  " + printable(path.starts_with(folder) ? path.substr(folder.size()) : path) + "\n";
  }
  if (changed.size() > kListedFiles) {
    list += fmt::format("  and {} more\n", with_commas(changed.size() - kListedFiles));
  }
  if (!changed.empty()) {
    context.screen.complain(fmt::format(
        "warning: wrap does not undo changes to files, so the nodes restart with these as they are "
        "now:\n{}Put them back and type \"goto {}\", or \"save\" and use `debug`, whose nodes get "
        "fresh folders.",
        list, context.session.history().size()));
  } else if (context.origin.files->is_partial()) {
    context.screen.complain(
        "warning: wrap does not undo changes to files, and there are too many here to check all");
  }
}

void go_back_to(DebugContext& context, size_t count) {
  Session& session = context.session;
  if (session.has_nodes()) context.note_written_files();
  context.exposed.disconnect_clients();
  const auto departure = session.go_back_to(count, [&] { tell_leftover_files(context); });
  context.skip_old_output();
  if (departure) {
    context.screen.complain(fmt::format(
        "warning: the nodes did not repeat themselves: their messages or replies differ {}{}",
        departure->steps_repeated == 0 ? "from the first step or before"
                                       : fmt::format("after step {}", departure->steps_repeated),
        departure->steps_lost == 0 ? ""
                                   : fmt::format(", and {} could not be taken again",
                                                 counted(departure->steps_lost, "step"))));
  }
  context.screen.say(session.history().empty()
                         ? "Back at the start."
                         : fmt::format("Back after step {}.", session.history().size()));
  context.tell_news();
  if (!session.history().empty() && session.history().back().failure) {
    context.tell_failure(*session.history().back().failure);
  }
  context.tell_pending();
  for (const int node : context.held) context.hold(node);
}

void back(DebugContext& context, Arguments& arguments) {
  const size_t count = count_in(arguments);
  const size_t taken = context.session.history().size();
  if (taken == 0 && !context.session.is_halted()) return context.screen.say("This is the start.");
  go_back_to(context, taken - std::min(count, taken));
}

void go_to(DebugContext& context, Arguments& arguments) {
  const Session& session = context.session;
  const size_t taken = session.history().size();
  const size_t last = taken + session.loaded().steps.size() - session.next_in_trace();
  const size_t target = arguments.number("a step", 0, static_cast<int64_t>(last));
  arguments.require_end();
  if (target <= taken) return go_back_to(context, target);
  follow_trace(context, target - taken, false);
}

}  // namespace

std::vector<PromptCommand> travel_commands() {
  return {{"back", "[STEPS]", "Undo steps, by a restart and a replay", back},
          {"step", "[STEPS]", "Take the trace's next step", step},
          {"continue", "", "Follow the trace until it fails or ends", continue_trace},
          {"goto", "STEP", "Go back or on to just after that step", go_to},
          {"until", "message|disagree|diverged [TEXT]",
           "Go on until TEXT is sent, or states differ", until}};
}

}  // namespace met
