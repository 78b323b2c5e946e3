#pragma once

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "model/foreign/reference.hpp"
#include "model/graph_builder.hpp"
#include "model/inputs.hpp"
#include "trace/fields.hpp"

namespace met {

// A state, and the action that led to it.
struct ForeignStep {
  // Empty where the tool does not say.
  std::string action;
  // By name in an object, or in order in an array.
  Value parameters;
  // An object.
  Value variables;
  // An object that all steps share, where the file gives constants.
  std::shared_ptr<const Value> constants;
  size_t line = 0;
};

// Starts with the initial state.
using Behaviour = std::vector<ForeignStep>;

// Turns another tool's actions and variables into events and node states, as the "model" section
// of the system file says. One mapping serves one input, and notes which keys had no effect on it.
// It assumes that every state lists all variables, which the readers check.
//
// All of it throws InputError, with the line of the input and that of the system file.
class ModelMapping {
 public:
  // Borrows the section. `origin` names the input.
  ModelMapping(const ModelSection& section, std::string origin);

  [[nodiscard]] int nodes() const { return static_cast<int>(node_names_.size()); }
  [[nodiscard]] bool maps_events() const { return section_.has("events"); }

  // `before` holds the variables of the state before. A request has a number only if it is mapped.
  [[nodiscard]] Event event(const Value& before, const ForeignStep& step);
  // Its values are stored in `builder`.
  [[nodiscard]] Expectation expectation(const ForeignStep& step, GraphBuilder& builder);
  [[nodiscard]] Trace trace(const Behaviour& behaviour);

  // Once the whole input is mapped.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  void read_node_names();
  void check_events() const;
  [[noreturn]] void fail(const ForeignStep& step, const Field& cause,
                         const std::string& problem) const;
  [[nodiscard]] Value fill(const Field& pattern, const ForeignStep& step, const Value& names,
                           const Value* before = nullptr) const;
  [[nodiscard]] Field rule_for(const Value& before, const ForeignStep& step) const;
  [[nodiscard]] Value parameters_of(const ForeignStep& step, const Field& rule);
  [[nodiscard]] int node_number(const Value& name, const ForeignStep& step,
                                const Field& cause) const;
  [[nodiscard]] Value node_numbers(const Value& names, const ForeignStep& step,
                                   const Field& cause) const;

  Field section_;
  const Value* variables_;
  std::string origin_;
  Value::Array node_names_;
  bool has_quiet_state_ = false;
  std::set<std::string> parameter_warnings_;
};

}  // namespace met
