// Checks a specification with TLC, and makes its graph.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/graph.hpp"
#include "model/model_options.hpp"
#include "support/hash.hpp"
#include "support/input_file.hpp"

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

struct ModelResult {
  std::string tlc_version;
  // The invariants and properties.
  std::vector<std::string> checked;
  uint64_t states = 0;
  // At most one of these.
  std::optional<Graph> graph;
  std::optional<Counterexample> counterexample;
};

// All of it throws InputError for a specification that TLC rejects or cannot evaluate, and
// ControlError if TLC cannot be run or stops half way.
class ModelChecker {
 public:
  ModelChecker(InputFile& specification, ModelOptions options);
  ~ModelChecker();

  // Of all that the graph depends on: the modules, the configuration, the constants and TLC.
  [[nodiscard]] Digest digest() const;

  [[nodiscard]] ModelResult make_graph() const;
  [[nodiscard]] ModelResult check_only() const;

 private:
  class Runs;
  std::unique_ptr<Runs> runs_;
};

}  // namespace met
