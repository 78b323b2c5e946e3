// Failing traces as files that `run` replays and `report` draws.
#pragma once

#include <string>
#include <vector>

#include "cluster/observer.hpp"
#include "report/report.hpp"
#include "system/system.hpp"

namespace met {

// Stands for the trace up to the failing step.
std::string failure_key(const Trace& trace, const Failure& failure);

struct SaveOptions {
  const System& system;
  // The values of --set.
  std::vector<std::string> overrides;
  // With none, the trace goes into the user's cache, and gets no page.
  std::string folder;
  std::string stem;
};

struct SavedFailure {
  std::string trace_path;
  // Empty if there is none.
  std::string page_path;
  std::string replay;
};

// Records the trace on fresh nodes, and writes it up to the failing step as
// `folder`/`stem`.trace.json, with its page `stem`.html. Throws InputError.
SavedFailure save_failure(const SaveOptions& options, const Trace& trace, const Failure& failure);

// The same for a trace that reached no verdict, which is not recorded and gets no page.
SavedFailure save_trace(const SaveOptions& options, const Trace& trace);

// The lines that close a failure's text.
std::string how_to_replay(const SavedFailure& saved);

std::string replay_command(const std::string& system_path,
                           const std::vector<std::string>& overrides,
                           const std::string& trace_path);

// Of any `.trace.json`; a sketch unless it holds a recording. Throws InputError.
Report read_report(const std::string& path, const Warn& warn);

}  // namespace met
