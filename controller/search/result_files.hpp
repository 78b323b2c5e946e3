// Where `run` and `explore` leave their results. An empty path asks for nothing.
#pragma once

#include <string>

#include "report/result.hpp"

namespace met {

// Both methods throw InputError.
struct ResultFiles {
  // Ahead of the work, as a place that cannot be written should not cost a whole run.
  void reserve(Shard shard) const;
  void write(const Result& result) const;

  std::string json;
  std::string junit;
  // The system file's path, which names the JUnit suite.
  std::string system;
};

}  // namespace met
