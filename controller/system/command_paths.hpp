// The paths among the words of a user's command.
#pragma once

#include <string>
#include <vector>

namespace met {

// The arguments of a command that are paths, as absolute ones.
std::vector<std::string> paths_named_by(const std::vector<std::string>& command);

// The command for a node that runs in another folder: its relative paths are made absolute. Call it
// before the node has made any file, or that would count too.
std::vector<std::string> with_absolute_paths(std::vector<std::string> command);

// The word as a system file in `folder` would write it.
std::string as_template(std::string word, const std::string& folder);

}  // namespace met
