#pragma once

#include <string>

#include "report/result.hpp"

namespace met {

// "I/N", or "auto" for the rank that a batch system gave this process. Throws InputError.
Shard parse_shard(const std::string& text);

}  // namespace met
