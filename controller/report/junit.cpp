#include "report/junit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "report/failure_text.hpp"
#include "report/markup.hpp"
#include "report/saved_failure.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// These keep the file to a few megabytes, however many traces fail.
constexpr size_t kMaxListedFailures = 100;
constexpr size_t kMaxTextCharacters = 20'000;

struct Case {
  std::string name;
  // "failure", "error" or "skipped"; empty for a pass.
  std::string outcome;
  std::string type;
  std::string message;
  std::string text;
  double seconds = 0;
};

std::string first_line(std::string_view text) {
  return shortened(text.substr(0, text.find('\n')), 500);
}

// `merge` has the saved traces only if they were brought along with the results.
std::string evidence_for(const KeptFailure& kept) {
  std::string briefly = one_line(kept);
  if (!kept.file.empty()) briefly += fmt::format("Saved as {}\n", kept.file);
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(kept.file, ignored)) return briefly;
  try {
    const Report report = read_report(kept.file, [](const std::string& /*warning*/) {});
    const auto& failure = report.failure;
    if (!failure || failure->summary != kept.summary || failure->step + 1 != kept.step) {
      return briefly;
    }
    return fmt::format("Replay it with:\n  {}\n\n{}", report.replay,
                       show_failure(report.trace, *failure, false));
  } catch (const InputError&) {
    return briefly;
  }
}

// Passing traces are counted here, and never listed.
Case whole_run(const Result& result) {
  Case whole{.name = "all traces", .text = summary_of(result), .seconds = result.seconds};
  if (result.ending == Ending::kError || result.ending == Ending::kInterrupt) {
    const bool is_error = result.ending == Ending::kError;
    whole.outcome = "error";
    whole.type = is_error ? "error" : "interrupt";
    whole.message = is_error ? first_line(result.error) : "the run was interrupted";
    if (is_error) whole.text = result.error;
  } else if (result.failed != 0) {
    const bool is_specification = !result.error.empty();
    whole.outcome = "failure";
    whole.type = is_specification ? "specification" : "traces";
    if (is_specification) whole.text = result.error;
    whole.message = first_line(whole.text);
  } else if (!result.no_verdict.empty()) {
    whole.outcome = "error";
    whole.type = "no verdict";
    whole.message = first_line(result.no_verdict);
  } else if (result.ending == Ending::kBudget) {
    whole.name = "traces within the budget";
  }
  return whole;
}

std::vector<Case> cases_of(const Result& result) {
  std::vector<Case> cases{whole_run(result)};
  if (result.ending == Ending::kBudget || result.ending == Ending::kFailure) {
    cases.push_back({.name = "remaining traces",
                     .outcome = "skipped",
                     .message = result.ending == Ending::kBudget
                                    ? "partial run: the budget ran out"
                                    : "partial run: it stopped at the first failure"});
  }
  for (size_t i = 0; i < std::min(result.failures.size(), kMaxListedFailures); ++i) {
    const KeptFailure& kept = result.failures[i];
    cases.push_back(
        {.name = fmt::format("trace {} of {}", kept.trace, kept.input_name),
         .outcome = "failure",
         .type = kept.verdict,
         .message = fmt::format("{} at step {}: {}", kept.verdict, kept.step, kept.summary),
         .text = evidence_for(kept)});
  }
  return cases;
}

// A reader would turn a newline in an attribute into a space.
std::string as_attribute(std::string_view bytes) { return as_markup(printable(bytes, SIZE_MAX)); }

std::string to_xml(const Case& test, const std::string& suite) {
  const std::string text = as_markup(shortened(test.text, kMaxTextCharacters));
  const std::string type =
      test.type.empty() ? "" : fmt::format(R"( type="{}")", as_attribute(test.type));
  const std::string content = test.outcome.empty()
                                  ? fmt::format("<system-out>{}</system-out>", text)
                                  : fmt::format(R"(<{0}{1} message="{2}">{3}</{0}>)", test.outcome,
                                                type, as_attribute(test.message), text);
  return fmt::format(
      "    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3f}\">\n      {}\n    </testcase>\n",
      suite, as_attribute(test.name), test.seconds, content);
}

using Properties = std::vector<std::pair<std::string, std::string>>;

void add_counts(const Counts& counts, Properties& properties) {
  const auto add = [&](const std::string& name, uint64_t count) {
    properties.emplace_back(name, std::to_string(count));
  };
  for (const auto& [name, each] : counts.requests) {
    add("accepted: " + name, each.accepted);
    add("refused: " + name, each.refused);
    add("unanswered: " + name, each.unanswered);
  }
  add("delivered", counts.delivered);
  for (const auto& [kind, count] : counts.faults) add("faults: " + kind, count);
  for (const auto& [check, count] : counts.comparisons) add("comparisons: " + check, count);
}

std::string properties_of(const Result& result) {
  Properties properties{{"traces", std::to_string(result.traces)},
                        {"failed", std::to_string(result.failed)},
                        {"steps_executed", std::to_string(result.steps_executed)},
                        {"partial", result.ending != Ending::kComplete ? "true" : "false"}};
  if (result.checked) add_counts(*result.checked, properties);
  std::string text = "    <properties>\n";
  for (const auto& [name, value] : properties) {
    text += fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", as_attribute(name), value);
  }
  return text + "    </properties>\n";
}

std::string to_xml(const Result& result, const std::string& subject) {
  const std::vector<Case> cases = cases_of(result);
  const auto count = [&](const char* outcome) {
    return std::ranges::count(cases, outcome, &Case::outcome);
  };
  const std::string totals =
      fmt::format(R"(tests="{}" failures="{}" errors="{}" time="{:.3f}")", cases.size(),
                  count("failure"), count("error"), result.seconds);
  std::string suite = as_attribute(subject);
  if (result.shard.count > 1) {
    suite += fmt::format(" (shard {} of {})", result.shard.index, result.shard.count);
  }
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"met-intercept\" {0}>\n"
      "  <testsuite name=\"{1}\" {0} skipped=\"{2}\">\n{3}",
      totals, suite, count("skipped"), properties_of(result));
  for (const Case& test : cases) text += to_xml(test, suite);
  if (!result.warnings.empty()) {
    text += fmt::format("    <system-err>{}</system-err>\n",
                        as_markup(shortened(joined(result.warnings, "\n"), kMaxTextCharacters)));
  }
  return text + "  </testsuite>\n</testsuites>\n";
}

}  // namespace

void write_junit(const Result& result, const std::string& path, const std::string& subject) {
  if (!path.empty()) write_file(path, to_xml(result, subject));
}

}  // namespace met
