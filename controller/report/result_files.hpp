// Where a command leaves its result. An empty path asks for nothing.
#pragma once

#include <string>

#include "report/result.hpp"

namespace met {

// The methods throw InputError.
struct ResultFiles {
  // Ahead of the work, writes that it did not finish. That is what stays after a kill, in place of
  // an earlier run's result. And a place that cannot be written does not cost a whole run.
  void reserve(Result result) const;
  void write(const Result& result) const;
  // Never throws, as the error at hand matters more than one in recording it.
  void write_error(Result result, const std::exception& error) const;

  std::string json;
  std::string junit;
  // Names the JUnit suite.
  std::string subject;
};

}  // namespace met
