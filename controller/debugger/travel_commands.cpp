// Forwards through a loaded trace, and backwards through the history.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "debugger/commands.hpp"
#include "debugger/decode.hpp"
#include "debugger/stop_key.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

// With no trace to follow, `until` gives up after this many steps, or this much virtual time.
constexpr size_t kMaxFreeSteps = 10'000;
constexpr int64_t kMaxFreeNs = 60'000'000'000;

void tell_met_expectation(Workbench& bench, const Expectation& expected) {
  for (int node = 1; node <= std::ssize(expected.states); ++node) {
    if (expected.states[node - 1] == nullptr) continue;
    bench.screen.say(fmt::format("Node {} is as expected: {}", node,
                                 printable(to_spaced_json(bench.state_of(node)->value))));
  }
  if (expected.states.empty()) bench.screen.say("The step's expectation holds.");
}

// False if it failed.
bool step_in_trace(Workbench& bench, bool in_detail) {
  Session& session = bench.session;
  const Step step = session.loaded().steps[session.next_in_trace()];
  const std::optional<Effects> effects = session.take_from_trace();
  if (!effects) {
    bench.screen.say(fmt::format("Skipped, as it no longer applies: {}.", describe(*step.event)));
    return true;
  }
  bench.screen.say(fmt::format("Step {}: {}", session.history().size(), describe(*step.event)));
  in_detail ? bench.tell_all(*effects) : bench.tell(*effects);
  if (effects->failure && session.has_left_trace()) {
    bench.screen.say("This session has left the trace, whose expectations may no longer apply.");
  }
  if (in_detail && !effects->failure && step.expected != nullptr) {
    tell_met_expectation(bench, *step.expected);
  }
  return !effects->failure;
}

void follow_trace(Workbench& bench, size_t count, bool in_detail) {
  if (!bench.session.has_trace_left()) {
    throw InputError(bench.session.loaded().steps.empty()
                         ? "no trace is loaded: name one after the system file, with `debug`"
                         : "the trace has no further step");
  }
  const size_t end = bench.session.history().size() + count;
  while (bench.session.history().size() < end && bench.session.has_trace_left()) {
    if (!step_in_trace(bench, in_detail) || is_stop_key_pressed()) return;
  }
  if (!bench.session.has_trace_left()) bench.screen.say("That is the end of the trace.");
}

size_t count_in(Arguments& arguments) {
  const int64_t count = arguments.empty() ? 1 : arguments.number("a number of steps", 1, INT32_MAX);
  arguments.require_end();
  return count;
}

void step(Workbench& bench, Arguments& arguments) {
  follow_trace(bench, count_in(arguments), true);
}

void continue_trace(Workbench& bench, Arguments& arguments) {
  arguments.require_end();
  follow_trace(bench, INT32_MAX, false);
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

std::optional<std::string> disagreement(Workbench& bench) {
  std::optional<int> first;
  for (int node = 1; node <= bench.cluster.node_count(); ++node) {
    if (!bench.is_running(node) || !bench.can_inspect(node)) continue;
    if (!first) first = node;
    if (bench.state_of(node)->digest == bench.state_of(*first)->digest) continue;
    return fmt::format(R"(Nodes {0} and {1} disagree: "diff {0} {1}" shows how.)", *first, node);
  }
  return std::nullopt;
}

// Delivers the oldest message, or else waits for one. False if it failed.
bool step_freely(Workbench& bench, int64_t most_ns) {
  const auto& pending = bench.cluster.pending();
  const auto next = select_message(pending, Delivery());
  const Effects effects =
      next ? bench.session.take(selection_of(pending, *next))
           : bench.session.pass_time({most_ns}, [&] {
               return select_message(pending, Delivery()) || is_stop_key_pressed();
             });
  bench.tell(effects);
  return !effects.failure;
}

void until(Workbench& bench, Arguments& arguments) {
  const std::string goal = arguments.one_of({"message", "disagree", "diverged"});
  MessageWatch watch(bench.session, goal == "message"
                                        ? bench.free_text_in(arguments, "the text to look for")
                                        : "");
  arguments.require_end();
  if (goal != "message" && !bench.can_inspect(1)) bench.state_of(1);
  const auto reached = [&]() -> std::optional<std::string> {
    if (goal == "message") return watch.found();
    if (goal == "diverged" && !bench.cluster.pending().empty()) return std::nullopt;
    return disagreement(bench);
  };

  const bool follows_trace = bench.session.has_trace_left();
  const size_t start = bench.session.history().size();
  const int64_t start_ns = bench.cluster.deployment().now_ns();
  const auto left_ns = [&] {
    return kMaxFreeNs - (bench.cluster.deployment().now_ns() - start_ns);
  };
  const auto may_go_on = [&] {
    if (follows_trace) return bench.session.has_trace_left();
    return bench.session.history().size() - start < kMaxFreeSteps && left_ns() > 0;
  };
  std::optional<std::string> found;
  while (!found && may_go_on() && !is_stop_key_pressed()) {
    if (!(follows_trace ? step_in_trace(bench, false) : step_freely(bench, left_ns()))) return;
    found = reached();
  }
  bench.screen.say(fmt::format("{}\nStopped after {}, with the clock at {}.",
                               found.value_or("That did not happen."),
                               counted(bench.session.history().size() - start, "step"),
                               shown_time(bench.cluster.deployment().now_ns())));
  bench.tell_pending();
}

void tell_leftover_files(Workbench& bench) {
  constexpr size_t kListedFiles = 8;
  if (!bench.origin.files) return;
  const std::set<std::string> changed = bench.origin.files->changed();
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
    bench.screen.complain(fmt::format(
        "warning: wrap does not undo changes to files, so the nodes restart with these as they are "
        "now:\n{}Put them back and type \"goto {}\", or \"save\" and use `debug`, whose nodes get "
        "fresh folders.",
        list, bench.session.history().size()));
  } else if (bench.origin.files->is_partial()) {
    bench.screen.complain(
        "warning: wrap does not undo changes to files, and there are too many here to check all");
  }
}

void go_back_to(Workbench& bench, size_t count) {
  Session& session = bench.session;
  if (session.has_nodes()) bench.note_written_files();
  bench.exposure.disconnect_clients();
  const auto departure = session.go_back_to(count, [&] { tell_leftover_files(bench); });
  bench.skip_old_output();
  if (departure) {
    bench.screen.complain(fmt::format(
        "warning: the nodes did not repeat themselves: their messages or replies differ {}{}",
        departure->steps_repeated == 0 ? "from the first step or before"
                                       : fmt::format("after step {}", departure->steps_repeated),
        departure->steps_lost == 0 ? ""
                                   : fmt::format(", and {} could not be taken again",
                                                 counted(departure->steps_lost, "step"))));
  }
  bench.screen.say(session.history().empty()
                       ? "Back at the start."
                       : fmt::format("Back after step {}.", session.history().size()));
  bench.tell_news();
  if (!session.history().empty() && session.history().back().failure) {
    bench.tell_failure(*session.history().back().failure);
  }
  bench.tell_pending();
  for (const int node : bench.held) bench.hold(node);
}

void back(Workbench& bench, Arguments& arguments) {
  const size_t count = count_in(arguments);
  const size_t taken = bench.session.history().size();
  if (taken == 0 && !bench.session.is_halted()) return bench.screen.say("This is the start.");
  go_back_to(bench, taken - std::min(count, taken));
}

void go_to(Workbench& bench, Arguments& arguments) {
  const Session& session = bench.session;
  const size_t taken = session.history().size();
  const size_t last = taken + session.loaded().steps.size() - session.next_in_trace();
  const size_t target = arguments.number("a step", 0, static_cast<int64_t>(last));
  arguments.require_end();
  if (target <= taken) return go_back_to(bench, target);
  follow_trace(bench, target - taken, false);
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
