#pragma once

#include <string>
#include <vector>

#include "report/result.hpp"

namespace met {

// The result of the whole run, from those of its shards. Throws InputError for shards that are
// missing, repeated, unfinished or of different runs.
Result merge_results(const std::vector<std::string>& paths);

}  // namespace met
