#include "debugger/debugger.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "debugger/command_source.hpp"
#include "debugger/commands.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"
#include "system/command_paths.hpp"

namespace met {
namespace {

class Prompt {
 public:
  explicit Prompt(DebugContext& context) : context_(context) {
    SourceHooks hooks{
        .prompt = [this] { return fmt::format("(met {}) ", context_.session.history().size()); },
        .wait = [this](int input) { return serve_and_wait(input); },
        .complete = [this](const auto& words) { return completions(context_, words); }};
    source_ = context.screen.is_interactive() ? terminal_source(std::move(hooks))
                                              : script_source(std::move(hooks));
    context.screen.set_make_room([this] {
      if (is_serving_) source_->make_room();
    });
  }
  Prompt(const Prompt&) = delete;
  Prompt& operator=(const Prompt&) = delete;
  ~Prompt() {
    context_.screen.set_make_room([] {});
  }

  int run() {
    while (!context_.has_quit && !context_.screen.has_lost_output()) {
      const auto line = source_->next_line();
      if (!line) break;
      context_.screen.set_place(source_->place());
      guarded([&] { run_command(context_, *line); });
      context_.screen.set_place("");
    }
    if (context_.screen.is_interactive() && !context_.screen.has_lost_output()) return kExitPassed;
    if (!context_.has_had_command) context_.screen.complain("warning: the script has no commands");
    const bool has_failed = context_.has_failed || context_.session.first_failure();
    if (status_ != kExitPassed || has_failed) return std::max<int>(status_, kExitFailed);
    if (!context_.session.has_nodes()) return kExitPassed;
    const Assessment assessment = context_.session.assessment();
    if (assessment.no_verdict.empty()) return kExitPassed;
    context_.screen.complain("this is no pass, as " + assessment.no_verdict);
    return assessment.is_bad_input ? kExitBadInput : kExitNoControl;
  }

 private:
  // No mistake and no trouble with a node ends the session. Returns whether there was none.
  bool guarded(const std::function<void()>& work) {
    const auto complain = [&](const std::string& text, int status) {
      context_.screen.complain_of_line(text);
      status_ = std::max(status_, status);
      return false;
    };
    try {
      work();
      return true;
    } catch (const InputError& error) {
      return complain(error.what(), kExitBadInput);
    } catch (const ControlError& error) {
      return complain(error.what(), kExitNoControl);
    } catch (const Failed& failed) {
      return complain(std::string(trimmed(failed.failure.summary + "\n" + failed.failure.details)),
                      kExitFailed);
    }
  }

  bool serve_and_wait(int input) {
    is_serving_ = true;
    bool has_served = false;
    guarded([&] {
      const auto request = context_.exposed.next_request(context_.session.new_request_number());
      if (!request) return;
      has_served = true;
      const auto send = [&] {
        context_.screen.say("From outside, " + describe(*request));
        send_request(context_, *request);
      };
      if (!guarded(send) || context_.session.history().back().failure) {
        context_.exposed.abandon(request->number);
      }
    });
    is_serving_ = false;
    // After a request there may be another, and a key must get its turn between them.
    return context_.exposed.wait(input, !has_served);
  }

  DebugContext& context_;
  std::unique_ptr<CommandSource> source_;
  bool is_serving_ = false;
  int status_ = kExitPassed;
};

int debug(const System& system, Trace trace, Origin origin) {
  Screen screen;
  Warnings warnings([&](const std::string& text) { screen.complain("warning: " + text); });
  Cluster cluster(system, trace.nodes != 0 ? trace.nodes : system.node_count,
                  {.warn = warnings.sink(),
                   .wrapped = origin.wrap.has_value(),
                   .keeps_logs = true,
                   .start_time = trace.start_time,
                   .may_be_debugged = true});
  DebugContext context(screen, cluster, std::move(trace), std::move(origin));
  context.greet();
  return Prompt(context).run();
}

}  // namespace

int debug_system(const System& system, const std::vector<std::string>& overrides, Trace trace) {
  return debug(system, std::move(trace), {.overrides = overrides});
}

int debug_wrapped(const WrapOptions& options) {
  const System system = wrapped_system(options);
  Origin origin{.wrap = options};
  std::vector<std::string> named;
  for (auto& command : origin.wrap->commands) {
    for (std::string& path : paths_named_by(command)) named.push_back(std::move(path));
    command = with_absolute_paths(command);
  }
  origin.files.emplace(named);
  return debug(system, {}, std::move(origin));
}

}  // namespace met
