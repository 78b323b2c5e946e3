// Programs run with no system file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "system/system.hpp"

namespace met {

struct WrapOptions {
  std::vector<std::vector<std::string>> commands;
  // As in a system file: a name, or JSON.
  std::string client = "resp";
  std::string peers = "burst";
  std::string order = "fifo";
  bool lossy = false;
  // Where clients connect: one for all nodes, or one for each. With none, the first that a node
  // listens on.
  std::vector<std::string> ports;
  // The request that returns a node's state, if any.
  std::string inspect;
  int64_t seed = 1;
  std::optional<Date> start_time;
  std::optional<int64_t> timeout_ns;
};

// Throws InputError.
System wrapped_system(const WrapOptions& options);

// A system file for the same nodes, to be kept in `folder`. Paths below that are written from
// ${here}, so that the two can move together.
Value wrapped_document(const WrapOptions& options, const std::string& folder);

}  // namespace met
