#include "report/saved_failure.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <filesystem>

#include "report/formats.hpp"
#include "report/record.hpp"
#include "report/result.hpp"
#include "report/safe_lines.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/hash.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

std::string digest_of(const Value& value) { return to_hex(hash_bytes(to_canonical_json(value))); }

std::string name_of_file(const std::string& path) {
  return printable(std::filesystem::path(path).filename().string());
}

Value to_document(const Report& report) {
  const Failure& failure = *report.failure;
  Value document = trace_to_document(report.trace);
  Value record = Value::Object{{"verdict", std::string(name_of(failure.verdict))},
                               {"step", failure.step + 1},
                               {"node", failure.node},
                               {"summary", failure.summary}};
  if (failure.expected) record.set("expected", *failure.expected);
  if (failure.actual) record.set("actual", *failure.actual);
  if (compares_nodes(failure.verdict)) record.set("first_node", failure.first_node);
  if (!failure.details.empty()) record.set("details", failure.details);
  if (!failure.story.empty()) record.set("story", failure.story);
  record.set("replay", report.replay);
  record.set("steps_digest", digest_of(*document.find("steps")));
  if (!report.recording.is_sketch) record.set("recording", recording_to_value(report.recording));
  document.set("failure", std::move(record));
  return document;
}

// So that it is not taken for a flag.
std::string as_argument(const std::string& path) {
  return shell_quoted(path.starts_with('-') && path != "-" ? "./" + path : path);
}

Verdict read_verdict(const Field& field) {
  std::vector<std::string> names;
  for (int verdict = 0; verdict <= static_cast<int>(Verdict::kNoRecovery); ++verdict) {
    names.emplace_back(name_of(Verdict(verdict)));
  }
  return Verdict(field.one_of(names));
}

Failure read_failure(const Field& field, const Trace& trace) {
  Failure failure{
      .verdict = read_verdict(field["verdict"]),
      .node =
          static_cast<int>(field["node"].integer(0, trace.nodes != 0 ? trace.nodes : kMaxNodes)),
      .summary = printable(field["summary"].text(), SIZE_MAX),
      .step = static_cast<size_t>(field["step"].integer(1, std::ssize(trace.steps)) - 1)};
  if (field.has("expected")) failure.expected = field["expected"].value();
  if (field.has("actual")) failure.actual = field["actual"].value();
  if (field.has("first_node"))
    failure.first_node = static_cast<int>(field["first_node"].integer(1, kMaxNodes));
  if (field.has("details")) failure.details = safe_lines(field["details"].text());
  if (field.has("story")) failure.story = safe_lines(field["story"].text());
  return failure;
}

Report read_saved_failure(const Field& field, const Trace& trace) {
  Report report = sketched_report(trace, read_failure(field, trace));
  if (field.has("replay")) report.replay = printable(field["replay"].text(), SIZE_MAX);
  if (!field.has("recording")) return report;
  report.recording = read_recording(field["recording"], node_count_of(report));
  if (report.recording.steps.size() != report.trace.steps.size()) {
    field["recording"].fail(fmt::format("the recording has {}, but the trace fails at step {}",
                                        counted(report.recording.steps.size(), "step"),
                                        report.trace.steps.size()));
  }
  return report;
}

Value read_document(InputFile& file) {
  file.decode_as_text();
  const std::string_view start = trimmed(file.peek(4096));
  Value document = start.starts_with('{') || start.starts_with('/')
                       ? parse_json(file.rest_as_text(), file.name())
                       : Value();
  if (is_trace_document(document)) return document;
  throw InputError(file.name() + R"(: this is no .trace.json: it lacks "format": "met-trace". )" +
                   "`run --out DIR` saves the failing traces of any input in that format");
}

Trace with_start_time(Trace trace, const System& system) {
  trace.start_time = start_time_for(system, trace.start_time);
  return trace;
}

// `key` names the file in the cache.
SavedFailure places_for(const SaveOptions& options, const std::string& key) {
  const std::string& folder = options.folder;
  if (!folder.empty()) make_folder(folder);
  const std::string base =
      folder.empty()
          ? fmt::format("{}/{}", cache_folder("failures"), key)
          : fmt::format("{}{}{}", folder, folder.ends_with('/') ? "" : "/", options.stem);
  SavedFailure saved{.trace_path = base + ".trace.json",
                     .page_path = folder.empty() ? "" : base + ".html"};
  saved.replay = replay_command(options.system.path, options.overrides, saved.trace_path);
  return saved;
}

}  // namespace

std::string failure_key(const Trace& trace, const Failure& failure) {
  Trace until_failure = trace;
  until_failure.steps.resize(std::min(trace.steps.size(), failure.step + 1));
  return digest_of(trace_to_document(until_failure));
}

SavedFailure save_trace(const SaveOptions& options, const Trace& trace) {
  const Value document = trace_to_document(with_start_time(trace, options.system));
  SavedFailure saved = places_for(options, digest_of(document));
  saved.page_path.clear();
  write_file(saved.trace_path, to_pretty_json(document));
  return saved;
}

SavedFailure save_failure(const SaveOptions& options, const Trace& trace, const Failure& failure) {
  const Trace dated = with_start_time(trace, options.system);
  SavedFailure saved = places_for(options, failure_key(dated, failure));

  Report report = record_failure(options.system, dated, failure);
  report.name = name_of_file(saved.trace_path);
  report.replay = saved.replay;
  write_file(saved.trace_path, to_pretty_json(to_document(report)));
  if (!saved.page_path.empty()) write_report(report, saved.page_path);
  return saved;
}

std::string how_to_replay(const SavedFailure& saved) {
  return (saved.page_path.empty()
              ? ""
              : fmt::format("Report: {}\n", printable(saved.page_path, SIZE_MAX))) +
         fmt::format("Replay it with:\n  {}\n", saved.replay);
}

std::string replay_command(const std::string& system_path,
                           const std::vector<std::string>& overrides,
                           const std::string& trace_path) {
  std::string command = fmt::format("{} run {} {}", shell_quoted(program_invocation_name),
                                    as_argument(system_path), as_argument(trace_path));
  for (const std::string& assignment : overrides) command += " --set " + shell_quoted(assignment);
  return command;
}

Report read_report(const std::string& path, const Warn& warn) {
  InputFile file(path);
  const Value document = read_document(file);
  const Trace trace = trace_from_document(document, file.name());
  if (trace.steps.empty()) throw InputError(file.name() + ": the trace has no steps");

  const Field root(document, "trace", file.name());
  const Value* digest =
      root.has("failure") ? root["failure"].value().find("steps_digest") : nullptr;
  const bool is_stale = digest != nullptr && *digest != digest_of(root["steps"].value());
  if (is_stale) {
    warn(printable(file.name()) +
         ": the steps have changed since the failure was saved, so that is left out");
  }
  Report report = root.has("failure") && !is_stale ? read_saved_failure(root["failure"], trace)
                                                   : sketched_report(trace);
  report.name = name_of_file(file.name());
  return report;
}

}  // namespace met
