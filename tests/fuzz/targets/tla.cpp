// TLA+ values, modules and configurations, and what TLC prints to us. Each reader gets the input.
#include "harness.hpp"
#include "model/met_event.hpp"
#include "model/tla_text.hpp"
#include "model/tlc/config.hpp"
#include "model/tlc/constant_value.hpp"
#include "model/tlc/counterexample.hpp"
#include "model/tlc/outline.hpp"
#include "support/text.hpp"

namespace met::fuzz {
namespace {

const std::string kOrigin = "input";

bool check_value(std::string_view input) {
  Value value;
  if (!accepts<TlaError>([&] { value = TlaText(input).value(); })) return false;
  const std::string spaced = "\n " + std::string(input);
  require(TlaText(input).digest() == TlaText(spaced).digest(), "a value that is read has a digest");
  accepts([&] { declared_event(value, 2, kOrigin); });
  return true;
}

bool check_config(std::string_view input) {
  accepts([&] {
    if (is_self_contained(std::string(input))) is_config_value(std::string(input), {});
  });
  return accepts([&] { static_cast<void>(parse_config(input, kOrigin).text()); });
}

bool check_module(std::string_view input) {
  has_algorithm(input);
  return accepts([&] { outline_of(input, kOrigin); });
}

bool check_run(std::string_view input) {
  TlcMessages messages;
  ExportReader exported(kOrigin);
  const bool is_read = accepts([&] {
    for (const std::string_view line : split(input, '\n')) {
      if (!exported.read_line(line)) messages.read_line(line);
    }
  });
  if (!is_read) return false;
  places_in(input);
  require_safe_for_terminal(messages.problem());
  if (messages.outcome(0) == TlcMessages::Outcome::kViolation) {
    return accepts([&] { describe(counterexample_of(messages, exported, {"x"}, kOrigin)); });
  }
  GraphBuilder& builder = exported.builder();
  if (!builder.has_initial() || builder.count_without_expectation() != 0) return false;
  return accepts([&] { count_paths(builder.finish(exported.nodes(), true)); });
}

std::string message(const std::string& code, const std::string& text) {
  return "@!@!@STARTMSG " + code + " @!@!@\n" + text + "\n@!@!@ENDMSG " + code + " @!@!@\n";
}

}  // namespace

bool check(std::string_view input) {
  const bool is_state = accepts<TlaError>([&] { static_cast<void>(TlaState(input)); });
  const bool is_value = check_value(input);
  const bool is_config = check_config(input);
  const bool is_module = check_module(input);
  return check_run(input) || is_state || is_value || is_config || is_module;
}

Texts seeds() {
  const std::string start =
      message("2262:0", "TLC2 Version 2.19 of") + message("2189:0", "Computing") +
      R"(Seq({<<"met:initial", <<0>>, <<<<0, [metUnchecked |-> TRUE]>>, TRUE>>>>})
<<"met:worker", 7>>
<<"met:from", 7, <<0>>>>
<<"met:to", 7, <<TRUE, "request", 1, 1, "Add", <<10>>, TRUE>>, <<<<1>>>>>>
<<"met:new", 7, <<<<1, 0>>, FALSE>>>>
<<"met:step", <<1>>, <<TRUE, "deliver", [to |-> 2]>>, <<2>>>>
<<"met:state", <<2>>, <<<<1, 1>>, TRUE>>>>
)";
  const std::string end = message("2186:0", "Finished");
  return {
      R"(<<-3, "a\"\n", {r1, {1..3}}, [b |-> (2 :> 1 @@ "x" :> <<>>), c |-> [metNull |-> TRUE]]>>)",
      R"(<<TRUE, "request", 3, 2, "Add", <<[metObject |-> <<7>>]>>, TRUE>>)",
      R"(<<FALSE, "run", "250ms">>)",
      "/\\ x = 1\n/\\ y = {<<1, 2>>}",
      "CONSTANTS N = {a, (* b *) \"c\"} Op <- [M] Other f(1) = -3 \\* d\nINVARIANTS A B INIT I",
      sample("tla/RwfRpq.tla"),
      sample("tests/end_to_end/models/Tally.tla"),
      "---- MODULE M ----\nI == INSTANCE N\n(* --algorithm A *)\nMetInvariants == <<A, B>>\n====",
      start + message("2193:0", "No error") +
          message("2199:0",
                  "3 states generated, 3 distinct states found, 0 states left on queue.") +
          end,
      start + message("2110:1", "Invariant A is violated.\n0. Line 5, col 1 in M") +
          message("2217:4", "1: <Init>\n/\\ x = 0\n/\\ metEvent = <<>>") +
          message("2217:4",
                  "2: <Next line 3, col 1 of module M>\n/\\ x = 1\n"
                  R"(/\ metEvent = <<TRUE, "deliver", [to |-> 1]>>)") +
          message("2122:4", "1: Back to state") + end};
}

std::string_view dictionary() {
  return R"(<< >> |-> :> @@ .. /\ (* *) \* <- == ---- ==== MODULE EXTENDS INSTANCE VARIABLES LOCAL )"
         R"(CONSTANT MetDefaults ASSUME THEOREM metObject "settle" "fault" 2107:1 2216:4 2218:4 1001:1)";
}

}  // namespace met::fuzz
