// The names that follow from a cluster's scratch folder, whose own differs from run to run.
#pragma once

#include <cstdint>
#include <string_view>

namespace met::channel {

// What nodes see in place of the folder's name. It has the same length.
inline constexpr std::string_view kShownScratchName = "met-000000000000";

// Their names in /dev/shm lie in a folder there, which has the scratch folder's name and this.
inline constexpr std::string_view kSharedMemorySuffix = ".shm";

// The real name of a POSIX message queue is this and its key in decimal.
inline constexpr std::string_view kQueuePrefix = "met-";

}  // namespace met::channel
