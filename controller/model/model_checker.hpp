#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/graph.hpp"
#include "model/model_options.hpp"
#include "model/tlc/counterexample.hpp"
#include "model/tlc/harness.hpp"
#include "model/tlc/specification.hpp"
#include "support/hash.hpp"
#include "support/input_file.hpp"

namespace met {

struct ModelResult {
  std::string tlc_version;
  // The invariants and properties.
  std::vector<std::string> checked;
  uint64_t states = 0;
  // They have gone to ModelOptions::warn. Each is one line, and names no path.
  std::vector<std::string> tlc_warnings;
  // At most one of these.
  std::optional<Graph> graph;
  std::optional<Counterexample> counterexample;
};

// Checks a specification with TLC, and makes its graph from what TLC prints on the way.
//
// TLC may be run more than once: again in a slower form if the fast one cannot compare two values,
// and again on one worker to find the shortest counterexample. So the specification must mean the
// same each time. Warnings about its files are given on construction, and TLC's after its run.
//
// All of it throws BudgetRanOut at the deadline,
// InputError for a specification that TLC rejects or cannot evaluate, and
// ControlError if TLC cannot be run or stops half way.
class ModelChecker {
 public:
  ModelChecker(InputFile& specification, ModelOptions options);
  ModelChecker(const ModelChecker&) = delete;
  ModelChecker& operator=(const ModelChecker&) = delete;

  // Of all that the graph depends on: the modules, their Java overrides, the configuration, the
  // constants and TLC.
  [[nodiscard]] Digest digest() const;

  [[nodiscard]] ModelResult make_graph() const;
  [[nodiscard]] ModelResult check_only() const;

  // Warns of these, from an earlier ModelResult with the same digest, with their files and lines.
  void pass_on(const std::vector<std::string>& tlc_warnings) const;

 private:
  struct Run;

  [[nodiscard]] ModelResult check(Export form) const;
  [[nodiscard]] Run run_tlc(Export form, int workers) const;
  [[nodiscard]] std::vector<std::string> warnings_of(const Run& run) const;
  [[noreturn]] void fail(const Run& run) const;
  [[nodiscard]] Counterexample shortest_counterexample(const std::string& violation) const;
  [[nodiscard]] Graph graph_of(Run& run) const;

  ModelOptions options_;
  Specification specification_;
  Harness harness_;
};

}  // namespace met
