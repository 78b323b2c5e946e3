// The parts of the "explore" section that `read_scope` leaves to others. All throw InputError.
#pragma once

#include "explore/scope.hpp"
#include "system/variables.hpp"

namespace met {

// What the parts of the section are read with.
struct ScopeReader {
  // Throws if the field's "nodes" has one that neither the file nor --nodes supplies.
  void require_nodes_in(const Field& field) const;
  // The field's "nodes", or all. Those above the scope's count are left out, so that --nodes can go
  // below what the file was written for.
  [[nodiscard]] std::vector<int> nodes_in(const Field& field) const;
  // The field's "role", from 1, or 0.
  [[nodiscard]] int role_in(const Field& field) const;

  const System& system;
  Variables& variables;
  // With its number of nodes.
  Scope& scope;
};

RequestPattern read_pattern(const Field& field, const ScopeReader& reader);

// Each fills the pattern's `choices`, once its nodes are known.
void read_words(const Field& field, const ScopeReader& reader, RequestPattern& pattern);
void read_arguments(const Field& field, const ScopeReader& reader, RequestPattern& pattern);

// Both are of the whole section. The checks come last, as they depend on the rest.
void read_roles(const Field& section, const ScopeReader& reader);
void read_checks(const Field& section, const ScopeReader& reader);

// `kinds` is as in ScopeOverrides.
void read_faults(const Field& section, const std::string& kinds, const ScopeReader& reader);

}  // namespace met
