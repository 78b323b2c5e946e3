#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/tlc/export_reader.hpp"
#include "model/tlc/messages.hpp"
#include "trace/trace.hpp"

namespace met {

struct Counterexample {
  // TLC's words, such as "Invariant Convergence is violated."
  std::string violation;
  // Starts with a Check of the initial state. The shortest there is, unless it never ends. Has no
  // steps for a failed assertion under TLC 2.15, which prints none.
  Trace trace;
  // By step, an object of the variables that it changed.
  std::vector<Value> changes;
  // For a behaviour that never ends: the index of the step whose state the last leads back to.
  std::optional<size_t> loop_start;
};

// For a terminal, on several lines.
std::string describe(const Counterexample& counterexample);

// Of a run that exported its states, by the values of `variables`. Throws InputError.
Counterexample counterexample_of(const TlcMessages& messages, ExportReader& exported,
                                 const std::vector<std::string>& variables,
                                 const std::string& origin);

}  // namespace met
