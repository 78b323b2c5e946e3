#include "debugger/saving.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "protocol/client.hpp"
#include "report/safe_lines.hpp"
#include "report/saved_failure.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSavedSystem = "Saved from met-intercept wrap.";
// A longer reply, such as a server's statistics, would make a brittle test that nobody can read.
constexpr size_t kMaxExpectedReplyBytes = 1000;

// JSON has no way to hold bytes that are not UTF-8.
bool survives_json(const Value& value) { return parse_json(to_json(value), "") == value; }

// Only what `save` could have written is replaced.
void require_replaceable(const std::string& path,
                         const std::function<bool(const Value&)>& is_ours) {
  std::error_code ignored;
  if (!fs::exists(path, ignored)) return;
  try {
    if (fs::is_regular_file(path, ignored) &&
        (fs::is_empty(path, ignored) ||
         is_ours(parse_json(InputFile(path).rest_as_text(), path)))) {
      return;
    }
  } catch (const InputError&) {
    throw InputError(printable(path) + " exists and is no JSON. Choose another name");
  }
  throw InputError(printable(path) + " exists and holds something else. Choose another name");
}

// For a wrapped session's system file, beside its trace.
std::string free_system_path(const std::string& trace_path) {
  std::string path = trace_path;
  for (const std::string_view ending : {".json", ".trace"}) {
    if (path.ends_with(ending)) path.resize(path.size() - ending.size());
  }
  path += ".system.json";
  require_replaceable(path, [](const Value& old) {
    return old.find("description") != nullptr && *old.find("description") == kSavedSystem;
  });
  return path;
}

void write_system(DebugContext& context, const std::string& path) {
  std::error_code ignored;
  const fs::path folder = fs::weakly_canonical(fs::absolute(path).parent_path(), ignored);
  Value document = wrapped_document(*context.origin.wrap, folder);
  document.set("description", kSavedSystem);
  document.set("hold_from_start", true);
  if (context.session.has_node_exited()) document.set("may_exit", true);
  write_file(path, to_pretty_json(document));
  context.origin.files->ignore(path);
}

// The session's steps on other nodes, as `run` would take them.
class TrialRun {
 public:
  TrialRun(System system, const Trace& trace)
      : system_(std::move(system)),
        cluster_(system_, trace.nodes, {.start_time = trace.start_time}),
        session_(cluster_, trace) {
    while (session_.has_trace_left() && !session_.first_failure()) session_.take_from_trace();
  }

  Session& session() { return session_; }

 private:
  System system_;
  Cluster cluster_;
  Session session_;
};

// Adds what both sessions saw to the trace, and says what that is.
std::string expect_what_repeats(DebugContext& context, Session& again, Trace& trace,
                                TraceStorage& storage) {
  size_t replies = 0;
  size_t varying = 0;
  for (size_t i = 0; i < trace.steps.size(); ++i) {
    const auto* request = std::get_if<Request>(trace.steps[i].event);
    const auto& reply = context.session.history()[i].reply;
    if (request == nullptr || !reply || reply->size() > kMaxExpectedReplyBytes) continue;
    const ClientSettings& client = context.cluster.protocol_of(*request);
    const auto& second = again.history()[i].reply;
    Request expecting = *request;
    expecting.reply = decode_reply(client, *reply);
    if (!second || decode_reply(client, *second) != *expecting.reply) {
      ++varying;
    } else if (survives_json(*expecting.reply)) {
      trace.steps[i].event = storage.add(std::move(expecting));
      ++replies;
    }
  }

  Expectation last{.states = std::vector<const Value*>(trace.nodes)};
  size_t states = 0;
  for (int node = 1; node <= trace.nodes; ++node) {
    if (!context.can_inspect(node) || !context.is_running(node)) continue;
    if (!context.cluster.takes_clients(node)) continue;
    const auto state = context.state_of(node);
    if (state->digest != again.inspect(node)->digest) {
      ++varying;
    } else if (survives_json(state->value)) {
      last.states[node - 1] = storage.add_state(state->value);
      ++states;
    }
  }
  if (states != 0) trace.steps.push_back({storage.add(Check{}), storage.add(std::move(last))});
  return fmt::format(
      "It expects the {} {} and {} seen here.{}", replies, replies == 1 ? "reply" : "replies",
      counted(states, "last state"),
      varying != 0 ? fmt::format(" Left out: {} that a fresh start did not repeat.", varying) : "");
}

// Returns what the user should know of the trace.
std::string try_out(DebugContext& context, const std::string& system_path, bool is_bare,
                    Trace& trace, TraceStorage& storage) {
  context.note_written_files();
  if (context.origin.files && context.origin.files->has_shared_change()) {
    return "It was not tried, and expects nothing that was seen here: new nodes would write to the "
           "same files as these.";
  }
  try {
    TrialRun trial(context.origin.wrap ? load_system(system_path, {}) : context.cluster.system(),
                   trace);
    const auto here = context.session.first_failure();
    if (const auto there = trial.session().first_failure()) {
      const bool is_same = here && here->step == there->step && here->verdict == there->verdict;
      return fmt::format("From a fresh start it fails{}: {} at step {}: {}", is_same ? " too" : "",
                         name_of(there->verdict), there->step + 1, there->summary);
    }
    if (here) return "From a fresh start it passes, so the failure here did not repeat.";
    if (is_bare) return "From a fresh start it passes.";
    return expect_what_repeats(context, trial.session(), trace, storage);
  } catch (const std::exception& error) {
    return fmt::format("It could not be confirmed from a fresh start: {}",
                       safe_lines(error.what()));
  }
}

}  // namespace

void save_session(DebugContext& context, std::string path, bool is_bare) {
  if (context.session.history().empty()) throw InputError("nothing has happened yet");
  if (!fs::path(path).has_extension()) path += ".trace.json";
  require_replaceable(path, is_trace_document);
  const std::string system_path =
      context.origin.wrap ? free_system_path(path) : context.cluster.system().path;
  TraceStorage storage;
  Trace trace = context.session.as_trace();
  for (size_t i = 0; i < trace.steps.size(); ++i) {
    if (survives_json(event_to_value(*trace.steps[i].event))) continue;
    throw InputError(
        fmt::format("step {} has an argument or a text to match that is not UTF-8", i + 1));
  }
  if (context.origin.wrap) write_system(context, system_path);
  // Written at once as well, so that it is safe whatever becomes of the trial.
  write_file(path, to_pretty_json(trace_to_document(trace)));
  if (context.origin.files) context.origin.files->ignore(path);
  const std::string note = try_out(context, system_path, is_bare, trace, storage);
  write_file(path, to_pretty_json(trace_to_document(trace)));
  context.screen.say(fmt::format("Saved {}. {}\nReplay it with:\n  {}",
                                 counted(context.session.history().size(), "step"), note,
                                 replay_command(system_path, context.origin.overrides, path)));
}

}  // namespace met
