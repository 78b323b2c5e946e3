#include "report/saved_failure.hpp"

#include <fmt/core.h>

#include <cerrno>

#include "report/result.hpp"
#include "support/files.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

Value document_until(Trace trace, const Failure& failure) {
  trace.steps.resize(std::min(trace.steps.size(), failure.step + 1));
  return trace_to_document(trace);
}

}  // namespace

std::string failure_key(const Trace& trace, const Failure& failure) {
  return to_hex(hash_bytes(to_canonical_json(document_until(trace, failure))));
}

std::string save_failure(const Trace& trace, const Failure& failure, const std::string& folder,
                         const std::string& stem) {
  Value record = Value::Object{{"verdict", std::string(name_of(failure.verdict))},
                               {"step", failure.step + 1},
                               {"node", failure.node},
                               {"summary", failure.summary}};
  if (failure.expected) record.set("expected", *failure.expected);
  if (failure.actual) record.set("actual", *failure.actual);
  if (!failure.details.empty()) record.set("details", failure.details);
  Value document = document_until(trace, failure);
  document.set("failure", std::move(record));

  if (!folder.empty()) make_folder(folder);
  std::string path =
      folder.empty() ? fmt::format("{}/{}", cache_folder("failures"), failure_key(trace, failure))
                     : fmt::format("{}{}{}", folder, folder.ends_with('/') ? "" : "/", stem);
  path += ".trace.json";
  write_file(path, to_pretty_json(document));
  return path;
}

std::string replay_command(const std::string& system_path,
                           const std::vector<std::string>& overrides,
                           const std::string& trace_path) {
  std::string command = fmt::format("{} run {} {}", shell_quoted(program_invocation_name),
                                    shell_quoted(system_path), shell_quoted(trace_path));
  for (const std::string& assignment : overrides) command += " --set " + shell_quoted(assignment);
  return command;
}

}  // namespace met
