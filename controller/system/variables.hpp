// Fills a system file's variables into its values, as they are read.
//
// A Field that is given one passes it on to all that stands below it, so no reader of a key has to
// think of variables. The document is never changed, and what is put in is never read for
// references again. A Template is the exception: it also has names that only a node or a request
// supplies, so it keeps its text and is filled in later, from the same variables.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "system/system.hpp"
#include "trace/substitution.hpp"

namespace met {

class Variables final : public Substitution {
 public:
  // With the system's variables as they are now. Borrows `warnings`.
  Variables(const System& system, std::vector<std::string>& warnings)
      : names_(system.variables), typed_(system.typed_variables), warnings_(warnings) {}

  void add(const std::string& name, int number);
  [[nodiscard]] const Names& names() const { return names_; }
  // The limit on all that is made from these variables.
  ExpansionLimit& limit() { return limit_; }

  const std::string& text_of(const Field& field, Use use) override;
  Value value_of(const Field& field) override;

 private:
  [[nodiscard]] bool are_variables(const std::vector<Term>& terms) const;
  [[nodiscard]] std::string free_text(const Field& field, bool is_pointer);
  void warn_of(const Field& field, const TextPiece& reference);

  Names names_;
  std::map<std::string, Value> typed_;
  std::vector<std::string>& warnings_;
  ExpansionLimit limit_;
  std::deque<std::string> texts_;
};

// Sets the system's `variables` and `typed_variables` from the file's defaults and from
// `overrides`, which are NAME=VALUE. Throws InputError.
void read_variables(const Field& root, const std::vector<std::string>& overrides, System& system);

// Throws InputError unless the name may be given to a variable or a parameter.
void require_free_name(const Field& where, const std::string& name);

}  // namespace met
