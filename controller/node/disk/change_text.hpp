// Unsynced changes in words. All is safe to print.
#pragma once

#include <string>
#include <vector>

#include "node/disk/survivors.hpp"

namespace met {

// Such as "a write of 12 bytes at offset 0 to log".
std::string describe(const Unsynced& change);

// A line for each change that has a number, with what became of it. Many are summed up by file.
std::vector<std::string> describe_survivors(const std::vector<Unsynced>& changes);

}  // namespace met
