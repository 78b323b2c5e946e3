// What a folder stands for when `run` is given one.
#pragma once

#include <string>
#include <vector>

#include "support/warnings.hpp"

namespace met {

// Every *.trace.json at any depth, compressed or not: a folder's files by name, and then its
// subfolders by name. Links are followed, and no folder is taken twice. Hidden subfolders are left
// out, and so is `out_folder`, where the run saves failures. Warns of what looks like an input and
// is left out. Throws InputError if a folder cannot be read, or there is no trace.
std::vector<std::string> traces_in_folder(const std::string& folder, const std::string& out_folder,
                                          const Warn& warn);

}  // namespace met
