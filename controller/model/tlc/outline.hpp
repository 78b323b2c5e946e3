// What TLA+ modules declare and define. Whether they are well formed is left to TLC.
#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace met {

struct Outline {
  std::string name;
  std::vector<std::string> extended;
  std::vector<std::string> instanced;
  // Those of them with no name and no LOCAL, whose definitions become this module's.
  std::vector<std::string> included;
  std::vector<std::string> constants;
  std::vector<std::string> variables;
  std::set<std::string> definitions;
  // The keys of MetDefaults, and the names in MetInvariants.
  std::vector<std::string> defaults;
  std::vector<std::string> invariants;

  // From a module that this one extends or includes.
  void inherit_definitions(const Outline& other);
  // From one that it extends.
  void inherit_declarations(const Outline& other);
};

// Throws InputError, naming `origin`.
Outline outline_of(std::string_view text, const std::string& origin);

// Whether a comment holds a PlusCal algorithm.
bool has_algorithm(std::string_view text);

}  // namespace met
