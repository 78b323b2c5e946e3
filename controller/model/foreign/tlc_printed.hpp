// What TLC's printed counterexamples and its dot files have in common.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "model/foreign/model_mapping.hpp"
#include "model/tla_text.hpp"

namespace met {

// Its values take up to a hundred times as much memory.
inline constexpr size_t kMaxPrintedBytes = size_t{4} << 20U;

// Reads the states and actions of one file. All of it throws InputError.
class PrintedValues {
 public:
  // With `is_one_line`, the file escapes the line breaks of a state.
  PrintedValues(std::string origin, bool is_one_line)
      : origin_(std::move(origin)), is_one_line_(is_one_line) {}

  [[noreturn]] void fail(size_t line, std::string_view problem) const;
  void require_size(std::string_view text, size_t line) const;

  // `line` is where the text starts. Every state must have the variables of the first.
  TlaState state(std::string_view text, size_t line);
  // Sets the step's action and parameters from a label like `Add(a,1)`, which other text may
  // follow.
  void action(std::string_view label, ForeignStep& step);

 private:
  void count_intervals(uint64_t members, std::string_view text, size_t line);
  void require_same_variables(const Value& variables, size_t line);

  std::string origin_;
  bool is_one_line_;
  std::vector<std::string> variables_;
  uint64_t interval_members_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace met
