#include "report/result.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "check/assessment.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"
#include "trace/fields.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

constexpr const char* kFormat = "met-result";
constexpr int kVersion = 1;
const std::vector<std::string> kEndings{"complete", "failure", "budget", "interrupt", "error"};

// Value keeps a count beyond 63 bits as its digits.
uint64_t read_number(const Field& field, int base = 10) {
  if (base == 10 && field.value().text() == nullptr) return field.integer(0, INT64_MAX);
  const std::string_view text = field.text();
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number, base);
  if (error != std::errc() || end != text.end())
    field.fail("\"" + field.name() + "\" is no number");
  return number;
}

Value to_value(const KeptFailure& failure) {
  return Value::Object{{"input", failure.input},     {"input_name", failure.input_name},
                       {"trace", failure.trace},     {"verdict", failure.verdict},
                       {"node", failure.node},       {"step", failure.step},
                       {"summary", failure.summary}, {"file", failure.file},
                       {"key", failure.key}};
}

KeptFailure read_failure(const Field& field) {
  return {.input = static_cast<int>(field["input"].integer(0, INT32_MAX)),
          .input_name = field["input_name"].text(),
          .trace = read_number(field["trace"]),
          .verdict = field["verdict"].text(),
          .node = static_cast<int>(field["node"].integer(0, INT32_MAX)),
          .step = read_number(field["step"]),
          .summary = field["summary"].text(),
          .file = field["file"].text(),
          .key = field["key"].text()};
}

std::string why_partial(const Result& result) {
  if (result.coverage) {
    const bool has_stopped = result.ending == Ending::kFailure;
    return describe(*result.coverage) +
           (has_stopped ? "Stopped at the first failure; --keep-going looks for more.\n" : "");
  }
  switch (result.ending) {
    case Ending::kFailure: return "Stopped at the first failure; --keep-going runs the rest.\n";
    case Ending::kBudget: return "Partial: the budget ran out. --resume goes on from here.\n";
    case Ending::kInterrupt: return "Partial: interrupted. --resume goes on from here.\n";
    case Ending::kError: return "Partial: stopped by an error.\n";
    default: return "";
  }
}

constexpr std::string_view kStrictPrefix = "--strict allows no ";

const char* verdict_of(const Result& result) {
  if (result.failed != 0) return "failed";
  const bool has_ended = result.ending != Ending::kError && result.ending != Ending::kInterrupt;
  return has_ended && result.no_verdict.empty() ? "passed" : "none";
}

const char* heading_of(const Result& result) {
  if (!result.no_verdict.empty()) return "NO VERDICT";
  return result.ending == Ending::kComplete ? "Passed" : "No failure so far";
}

}  // namespace

std::vector<std::string> conclude(Result& result, bool is_strict) {
  // What a run has not come to says nothing about the system file.
  const bool was_stopped = result.ending == Ending::kFailure || result.ending == Ending::kInterrupt;
  Assessment assessment;
  if (result.checked && !was_stopped) {
    assessment = assess(*result.checked,
                        {.is_exploration = result.coverage.has_value(),
                         .has_full_round = result.coverage && result.coverage->full_rounds != 0,
                         .is_shard = result.shard.count > 1});
  }
  if (result.failed != 0 && !result.coverage) assessment.warnings.clear();
  std::erase_if(assessment.warnings, [&](const std::string& warning) {
    return std::ranges::count(result.warnings, warning) != 0;
  });
  result.warnings.insert(result.warnings.end(), assessment.warnings.begin(),
                         assessment.warnings.end());
  if (result.failed != 0) return assessment.warnings;
  if (assessment.is_bad_input) throw InputError(assessment.no_verdict);
  result.no_verdict = assessment.no_verdict;
  if (!is_strict || !result.no_verdict.empty()) return assessment.warnings;
  if (!result.warnings.empty()) {
    result.no_verdict = fmt::format("{}warning, such as: {}", kStrictPrefix, result.warnings[0]);
  } else if (result.ending != Ending::kComplete) {
    result.no_verdict = fmt::format("{}partial result", kStrictPrefix);
  }
  return assessment.warnings;
}

int exit_status_of(const Result& result) {
  if (result.failed != 0) return kExitFailed;
  return result.no_verdict.empty() ? kExitPassed : kExitNoControl;
}

std::string to_hex(uint64_t number) { return fmt::format("{:016x}", number); }

Value to_document(const Result& result) {
  Value::Array failures;
  for (const KeptFailure& failure : result.failures) failures.push_back(to_value(failure));
  Value document = Value::Object{
      {"format", kFormat},
      {"version", kVersion},
      {"command", result.command},
      {"verdict", verdict_of(result)},
      {"traces", result.traces},
      {"failed", result.failed},
      {"steps_executed", result.steps_executed},
      {"audited", result.audited},
      {"partial", result.ending != Ending::kComplete},
      {"ending", kEndings[static_cast<size_t>(result.ending)]},
      {"failing_digest", to_hex(result.failing_digest)},
      {"failures", std::move(failures)},
      {"warnings", Value::Array(result.warnings.begin(), result.warnings.end())},
      {"seconds", std::round(result.seconds * 1000) / 1000},
      {"shard", Value::Object{{"index", result.shard.index}, {"count", result.shard.count}}},
      {"identity", result.identity}};
  if (!result.programs.empty()) document.set("programs", result.programs);
  if (!result.error.empty()) document.set("error", result.error);
  if (!result.no_verdict.empty()) document.set("no_verdict", result.no_verdict);
  if (result.checked) document.set("checked", to_value(*result.checked));
  if (result.coverage) document.set("coverage", to_value(*result.coverage));
  return document;
}

Result read_result(const std::string& path) {
  InputFile file(path);
  const Value document = parse_json(file.rest_as_text(), file.name());
  const Field root(document, "result", file.name());
  if (!root.has("format") || root["format"].value() != kFormat) {
    root.fail("this is not a result of `run --json` or `explore --json`");
  }
  root.require_version(kVersion);
  Result result{.command = root["command"].text(),
                .traces = read_number(root["traces"]),
                .failed = read_number(root["failed"]),
                .steps_executed = read_number(root["steps_executed"]),
                .audited = read_number(root["audited"]),
                .ending = Ending(root["ending"].one_of(kEndings)),
                .error = root.has("error") ? root["error"].text() : "",
                .failing_digest = read_number(root["failing_digest"], 16)};
  for (const Field& failure : root["failures"].items())
    result.failures.push_back(read_failure(failure));
  for (const Field& warning : root["warnings"].items()) result.warnings.push_back(warning.text());
  const Field seconds = root["seconds"];
  result.seconds = seconds.value().real() != nullptr ? *seconds.value().real()
                                                     : static_cast<double>(read_number(seconds));
  result.shard.count = static_cast<int>(root["shard"]["count"].integer(1, INT32_MAX));
  result.shard.index = static_cast<int>(root["shard"]["index"].integer(1, result.shard.count));
  for (const Field& part : root["identity"].members())
    result.identity.set(part.name(), part.value());
  if (root.has("programs")) result.programs = root["programs"].text();
  if (root.has("checked")) result.checked = read_counts(root["checked"]);
  if (root.has("no_verdict")) result.no_verdict = root["no_verdict"].text();
  if (root.has("coverage")) result.coverage = read_coverage(root["coverage"]);
  return result;
}

void write_result(const Result& result, const std::string& path) {
  write_file(path, to_pretty_json(to_document(result)));
}

std::string identity_difference(const Result& left, const Result& right) {
  if (left.command != right.command) return "command";
  for (const auto& [one, other] : {std::pair{&left, &right}, {&right, &left}}) {
    for (const auto& [name, digest] : *one->identity.object()) {
      const Value* twin = other->identity.find(name);
      if (twin == nullptr || (*twin != digest && !twin->is_null() && !digest.is_null()))
        return name;
    }
  }
  return "";
}

std::string one_line(const KeptFailure& failure) {
  return printable(fmt::format("Trace {} of {}: {} at step {}: {}", with_commas(failure.trace),
                               failure.input_name, failure.verdict, failure.step, failure.summary),
                   1000) +
         "\n";
}

std::string summary_of(const Result& result) {
  std::string text =
      result.failed != 0
          ? fmt::format("FAILED: {} of {}", with_commas(result.failed),
                        counted(result.traces, "trace"))
          : fmt::format("{}: {}", heading_of(result), counted(result.traces, "trace"));
  text += fmt::format(" covered, {} executed", counted(result.steps_executed, "step"));
  if (result.audited != 0) text += fmt::format(", {} audited", counted(result.audited, "trace"));
  text += fmt::format(", in {:.1f} s", result.seconds);
  if (result.shard.count > 1) {
    text += fmt::format(" (shard {} of {})", result.shard.index, result.shard.count);
  }
  text += ".\n";
  if (!result.no_verdict.empty()) {
    text += fmt::format("This is no pass, as {}\n", printable(result.no_verdict, 1000));
  }
  // Schedules in which nothing took effect have covered nothing.
  if (!result.coverage || result.no_verdict.empty() ||
      result.no_verdict.starts_with(kStrictPrefix)) {
    text += why_partial(result);
  }
  if (result.checked) text += describe(*result.checked);
  if (result.checked && result.shard.count > 1) {
    text += "`merge` tells what took effect in no shard.\n";
  }
  if (!result.warnings.empty()) {
    text += fmt::format("See the {} above.\n", counted(result.warnings.size(), "warning"));
  }
  return text;
}

}  // namespace met
