#pragma once

#include <string>

#include "report/result.hpp"

namespace met {

// "I/N", or "auto" for the rank that a batch system gave this process. Throws InputError.
Shard parse_shard(const std::string& text);

// With "{shard}" replaced, as all ranks of a launcher get the same arguments.
std::string path_for(Shard shard, std::string path);

}  // namespace met
