#include "debugger/context.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>

#include "debugger/processes.hpp"
#include "node/node_log.hpp"
#include "protocol/decode.hpp"
#include "report/failure_text.hpp"
#include "report/safe_lines.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// What a person is shown unasked. A script gets replies and output whole.
constexpr size_t kShownReplyBytes = 2000;
constexpr size_t kShownOutputLines = 8;
constexpr size_t kShownMessages = 10;
constexpr size_t kShownDelays = 5;

bool may_attach_to_any_process() {
  int scope = 0;
  std::ifstream("/proc/sys/kernel/yama/ptrace_scope") >> scope;
  return scope == 0 || geteuid() == 0;
}

}  // namespace

std::string shown_time(int64_t time_ns) {
  constexpr int64_t kSecondNs = 1'000'000'000;
  std::string text = fmt::format("{}.{:09}", time_ns / kSecondNs, time_ns % kSecondNs);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text + "s";
}

DebugContext::DebugContext(Screen& screen, Cluster& cluster, Trace trace, Origin origin)
    : screen(screen),
      cluster(cluster),
      origin(std::move(origin)),
      exposed(cluster),
      session(cluster, std::move(trace)),
      log_offsets_(cluster.node_count()),
      was_running_(cluster.node_count(), true) {
  session.add_listener(exposed);
}

int DebugContext::node_in(Arguments& arguments) const {
  return static_cast<int>(arguments.number("a node", 1, cluster.node_count()));
}

size_t DebugContext::message_in(Arguments& arguments) const {
  const int64_t id = arguments.number("a message's id", 0, INT32_MAX);
  const auto message = std::ranges::find(cluster.pending(), id, &Message::id);
  if (message != cluster.pending().end()) return message - cluster.pending().begin();
  throw InputError(fmt::format(R"(message {} is not pending. "pending" lists those that are)", id));
}

std::string DebugContext::free_text_in(Arguments& arguments, std::string_view what) {
  if (arguments.empty()) arguments.fail(fmt::format("{} is missing", what));
  const std::string_view text = arguments.as_typed();
  if (const size_t end = without_comment(text).size(); end != text.size()) {
    screen.complain_of_line(
        fmt::format(R"(warning: "{}" is a part of {}. Give a comment a line of its own)",
                    printable(trimmed(text.substr(end))), what));
  }
  return std::string(text);
}

bool DebugContext::is_running(int node) const {
  return cluster.is_running(node) && !cluster.is_held_up(node);
}

std::shared_ptr<const State> DebugContext::state_of(int node) {
  if (can_inspect(node)) return session.inspect(node);
  throw InputError(fmt::format(
      "there is no request for node {}'s state: {}", node,
      origin.wrap ? "start wrap with --inspect 'REQUEST'" : R"(add "inspect" to the system file)"));
}

void DebugContext::greet() {
  tell_news();
  const size_t steps = session.loaded().steps.size();
  screen.say(fmt::format("Started {}.{}{}", counted(cluster.node_count(), "node"),
                         steps != 0 ? fmt::format(R"( The trace has {}: "step" takes the next.)",
                                                  counted(steps, "step"))
                                    : "",
                         screen.is_interactive() ? R"( "help" lists the commands.)" : ""));
  if (!cluster.pending().empty()) tell_pending();
}

void DebugContext::tell_output(int node) {
  const LogPart part = read_log(cluster.plan(node), log_offsets_[node - 1]);
  log_offsets_[node - 1] = part.end;
  if (part.bytes.empty()) return;
  screen.complain(last_lines(part.bytes, screen.is_interactive() ? kShownOutputLines : SIZE_MAX,
                             fmt::format("node {} | ", node)));
}

void DebugContext::skip_old_output() {
  for (int node = 1; node <= cluster.node_count(); ++node) {
    log_offsets_[node - 1] = read_log(cluster.plan(node), INT64_MAX).end;
  }
}

void DebugContext::tell_news() {
  for (int node = 1; node <= cluster.node_count(); ++node) {
    if (origin.wrap) tell_output(node);
    const bool has_just_ended = was_running_[node - 1] && cluster.is_down(node);
    was_running_[node - 1] = !cluster.is_down(node);
    if (!has_just_ended) continue;
    exposed.disconnect_clients_of(node);
    screen.say(fmt::format("Node {} {}.", node, describe_wait_status(cluster.wait_status(node))));
  }
}

void DebugContext::tell_failure(const Failure& failure) {
  has_failed = true;
  screen.say(show_verdict(failure, screen.has_colour()));
}

void DebugContext::tell_incidents(const std::vector<Incident>& incidents) {
  size_t delays = 0;
  for (const Incident& incident : incidents) {
    if (incident.kind == Incident::Kind::kDelay && ++delays > kShownDelays) continue;
    std::string text = incident.text + (incident.lines.empty() ? "." : ":");
    text[0] = static_cast<char>(std::toupper(text[0]));
    for (const std::string& line : incident.lines) text += "\n  " + line;
    screen.say(text);
    if (!incident.is_as_asked) {
      screen.complain_of_line(R"(warning: not all that "keep" lists could be kept)");
    }
  }
  if (delays > kShownDelays)
    screen.say(fmt::format("There were {} in all.", counted(delays, "delay")));
}

void DebugContext::tell(const Effects& effects) {
  for (const Reply& reply : effects.replies) {
    screen.say(fmt::format("Node {} answers request {}: {}", reply.node, reply.request,
                           shown_reply(cluster.protocol_of(reply), reply.bytes,
                                       screen.is_interactive() ? kShownReplyBytes : SIZE_MAX)));
  }
  tell_incidents(effects.incidents);
  tell_news();
  for (const Unjudged& unjudged : effects.unjudged) {
    screen.complain_of_line(
        fmt::format(R"("{}" could not be judged: {})", name_of(unjudged.check), unjudged.reason()));
  }
  if (effects.failure) tell_failure(*effects.failure);
}

void DebugContext::tell_all(const Effects& effects) {
  tell(effects);
  if (effects.lost != 0) screen.say(fmt::format("Lost {}.", counted(effects.lost, "message")));
  if (effects.sent + effects.delivered + effects.lost != 0) {
    tell_pending(effects.last_earlier_message);
  }
}

std::string DebugContext::message_row(size_t index) const {
  const auto& pending = cluster.pending();
  const Message& message = pending[index];
  std::string row =
      fmt::format("{:>4}  node {} -> node {}  {:10}  ", message.id, message.from, message.to,
                  message.cause != 0 ? fmt::format("request {}", message.cause) : "-");
  if (const auto blocker = blocker_of(pending, index)) {
    row += fmt::format("(behind {}) ", pending[*blocker].id);
  } else if (message.stalled) {
    row += "(stalled) ";
  }
  // Leaves room for the "... (1,234 bytes)" of one that is cut.
  constexpr size_t kNoteColumns = 18;
  constexpr size_t kLeastBytes = 24;
  const size_t used = row.size() + kNoteColumns;
  return row + summary_of(message, std::max(Screen::width(), used + kLeastBytes) - used);
}

void DebugContext::tell_pending(int after) {
  const auto& pending = cluster.pending();
  size_t shown = 0;
  for (size_t i = 0; screen.is_interactive() && i < pending.size() && shown < kShownMessages; ++i) {
    if (pending[i].id <= after) continue;
    screen.say(message_row(i));
    ++shown;
  }
  screen.say(pending.empty() ? "Nothing is pending."
                             : fmt::format("Pending: {}.", counted(pending.size(), "message")));
}

void DebugContext::hold(int node) {
  held.insert(node);
  cluster.never_time_out(node);
  for (const NodeProcess& process : processes_of(cluster, node)) {
    screen.say(
        fmt::format("Node {} ({}) is held, with no hang timer. In another terminal:\n"
                    "  {}gdb -p {} -ex 'handle SIGSYS SIG64 nostop noprint pass'",
                    node, process.name, may_attach_to_any_process() ? "" : "sudo ", process.id));
  }
}

void DebugContext::note_written_files() {
  for (int node = 1; origin.files && node <= cluster.node_count(); ++node) {
    for (const NodeProcess& process : processes_of(cluster, node)) {
      for (const std::string& path : files_written_by(process)) {
        std::error_code ignored;
        if (std::filesystem::equivalent(path, log_path(cluster.plan(node)), ignored)) continue;
        origin.files->add_written(path);
      }
    }
  }
}

}  // namespace met
