// Expectations, and saving the history as a trace.
#include <fmt/core.h>

#include "debugger/commands.hpp"
#include "debugger/saving.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

Value json_in(Arguments& arguments) {
  return parse_json(arguments.rest("a JSON value"), "the JSON value");
}

std::optional<Failure> expect_of_request(DebugContext& context, Arguments& arguments,
                                         const std::string& what) {
  const auto& history = context.session.history();
  const auto* last = history.empty() ? nullptr : std::get_if<Request>(history.back().step.event);
  if (last == nullptr) throw InputError("that is about a request, and the last step is none");
  Request request = *last;
  if (what == "reply") {
    request.reply = json_in(arguments);
  } else {
    request.accepted = what == "accepted";
  }
  arguments.require_end();
  return context.session.expect_of_last_request(std::move(request));
}

Effects expect_of_nodes(DebugContext& context, Arguments& arguments, const std::string& what) {
  Expectation expected{.quiet = what == "quiet", .converged = what == "converged"};
  expected.agree = what == "agree";
  Value state;
  if (what == "state") {
    expected.states.resize(context.node_in(arguments));
    state = json_in(arguments);
    expected.states.back() = &state;
  }
  arguments.require_end();
  if (!expected.quiet && !context.can_inspect(1)) context.state_of(1);
  return context.session.take(Check{}, std::move(expected));
}

void expect(DebugContext& context, Arguments& arguments) {
  const std::string what =
      arguments.one_of({"converged", "agree", "quiet", "state", "accepted", "refused", "reply"});
  const bool is_of_request = what == "accepted" || what == "refused" || what == "reply";
  const Effects effects = is_of_request
                              ? Effects{.failure = expect_of_request(context, arguments, what)}
                              : expect_of_nodes(context, arguments, what);
  context.tell(effects);
  if (effects.failure || !effects.unjudged.empty()) return;
  const StatesSeen seen = context.cluster.states_seen();
  const bool has_nothing = what == "state"
                               ? seen == StatesSeen::kExpectedIgnored
                               : !is_of_request && what != "quiet" && seen == StatesSeen::kIgnored;
  context.screen.say(
      has_nothing ? R"(That holds, but so far the "ignore" rules have left nothing to compare.)"
                  : "That holds.");
}

void save(DebugContext& context, Arguments& arguments) {
  std::string path = arguments.path();
  const bool is_bare = !arguments.empty() && arguments.one_of({"bare"}) == "bare";
  arguments.require_end();
  save_session(context, std::move(path), is_bare);
}

}  // namespace

std::vector<PromptCommand> keep_commands() {
  return {{"expect", "converged|agree|quiet|accepted|refused|reply|state [NODE] [JSON]",
           "Check that now, and in the saved trace", expect},
          {"save", "FILE [bare]", "Write a trace; bare leaves out what was seen", save}};
}

}  // namespace met
