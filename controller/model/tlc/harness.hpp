#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "model/model_options.hpp"
#include "model/tlc/config.hpp"
#include "model/tlc/specification.hpp"

namespace met {

inline constexpr const char* kHarnessName = "MetHarness";

// What TLC prints as it goes; see MetExport.tla.
enum class Export : uint8_t { kNothing, kBrief, kPlain, kStates };

// The module and the configuration that TLC is given. They wrap the user's own: they fill in
// constants, hide metEvent behind a VIEW, and add an invariant and an action constraint that print
// the graph and are always true.
//
// It assumes that no action or invariant reads metEvent. TLC never sees the user's configuration
// as written, so it is this class that warns of what in it has no effect.
class Harness {
 public:
  // Borrows the specification. Throws InputError.
  Harness(const Specification& specification, const ModelOptions& options);

  [[nodiscard]] std::string module_text(Export form) const;
  [[nodiscard]] std::string config_text(Export form) const;

  [[nodiscard]] bool checks_deadlock() const { return checks_deadlock_; }
  // False if TLC could find no violation: no invariant, property, assertion or check of deadlock.
  [[nodiscard]] bool checks_something() const;
  [[nodiscard]] bool has_constraints() const;
  // Whether no message may be pending where a trace ends. Not so where constraints cut it short.
  [[nodiscard]] bool is_quiet_at_ends() const;
  // All but metEvent, in the order in which Export::kStates prints them.
  [[nodiscard]] const std::vector<std::string>& variables() const { return variables_; }
  // The invariants and properties.
  [[nodiscard]] std::vector<std::string> checked() const;

 private:
  void require_interface() const;
  void warn_of_misspelt_definitions(const ModelOptions& options) const;
  void read_config(const ModelOptions& options);
  void warn_of_unused_settings(const std::string& path, const ModelOptions& options) const;
  void set_constant(const std::string& assignment);
  void define_constant(const std::string& name, const std::string& expression);
  void complete_config();
  [[nodiscard]] std::string step_export(Export form) const;
  [[nodiscard]] std::string state_export(Export form) const;

  const Specification& specification_;
  const Outline& outline_;
  Config config_;
  std::string constant_definitions_;
  std::vector<std::string> variables_;
  // What tells states apart: the variables, or the user's VIEW.
  std::vector<std::string> identity_;
  bool checks_deadlock_ = false;
};

}  // namespace met
