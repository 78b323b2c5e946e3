#include <memory>

#include "check/history/history_file.hpp"
#include "command.hpp"
#include "report/console.hpp"
#include "report/history_text.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr std::chrono::nanoseconds kDefaultCheckBudget = std::chrono::minutes(5);

struct CheckArguments {
  std::string history;
  std::string kind;
  bool eventual = false;
  bool strict = false;
  std::optional<int64_t> budget_ns;
  int64_t memory_mb = 1024;
  std::string json;
};

HistoryRules rules_of(const CheckArguments& arguments) {
  if (arguments.kind.empty())
    throw InputError("say what the history is of: --kind register, set or counter");
  if (arguments.kind != "register") {
    return {arguments.kind == "set" ? HistoryKind::kSet : HistoryKind::kCounter,
            arguments.eventual};
  }
  if (arguments.eventual) throw InputError("--eventual is for a set or a counter, not a register");
  return {};
}

int check_file(const CheckArguments& arguments) {
  using Kind = HistoryVerdict::Kind;
  const HistoryRules rules = rules_of(arguments);
  const HistoryLimits limits{
      std::chrono::steady_clock::now() +
          std::chrono::nanoseconds(arguments.budget_ns.value_or(kDefaultCheckBudget.count())),
      static_cast<size_t>(arguments.memory_mb) << 20U};
  const std::vector<Operation> history = read_history(arguments.history, rules.kind);
  HistoryResult result = check_history(history, rules, limits);
  HistoryVerdict& verdict = result.verdict;
  if (arguments.strict && verdict.kind == Kind::kValid && !result.warnings.empty()) {
    verdict.kind = Kind::kUndecided;
    verdict.reason = "--strict allows no warning";
  }
  Console console;
  for (const std::string& warning : result.warnings) console.warn(warning);
  console.print(describe(result, history, rules.kind));
  if (!arguments.json.empty())
    write_file(arguments.json, to_pretty_json(to_document(result, history)));
  if (verdict.kind == Kind::kValid) return kExitPassed;
  return verdict.kind == Kind::kInvalid ? kExitFailed : kExitNoControl;
}

}  // namespace

void define_check(Command command) {
  auto arguments = std::make_shared<CheckArguments>();
  command.required("HISTORY", "FILE", arguments->history,
                   "Operations in Jepsen's form, as JSON or EDN; - is standard input");
  command.choice("--kind", arguments->kind, {"register", "set", "counter"}, "What they work on");
  command.flag("--eventual", arguments->eventual, "Let all reads but the last be stale");
  command.flag("--strict", arguments->strict, "Give status 3 for a warning");
  command.duration("--budget", arguments->budget_ns, "Give up after this long (default 5m)");
  command.number("--memory", arguments->memory_mb, 1, 1'000'000,
                 "Megabytes for the search (default 1024)");
  command.option("--json", "FILE", arguments->json, "Write the result as JSON");
  command.action([arguments] {
    require_apart({{"--json", arguments->json}}, {arguments->history});
    // An earlier pass must not stand for a check that is killed, or stops with an error.
    if (!arguments->json.empty() && is_replaceable(arguments->json)) {
      write_file(arguments->json,
                 to_pretty_json(unfinished_history_document("the check did not finish")));
    }
    return check_file(*arguments);
  });
}

}  // namespace met
