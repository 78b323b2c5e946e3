// What keeps a node from becoming a snapshot. A copy must be the node all over again, so whatever
// a fork does not copy and the library cannot make again rules that out.
#pragma once

#include <string_view>

#include "kernel/state.hpp"

namespace met::kernel {

// `reason` follows the node's name in a sentence. The first one stays.
void rule_out_snapshot(std::string_view reason, std::string_view detail = "");
inline bool is_snapshot_ruled_out() { return segment().snapshot_obstacle[0] != '\0'; }

// Whether the real path lies in the folder of some node, which a copy gets as it was.
bool is_restored(std::string_view path);

// For a path that is about to be changed. A copy would not do that again.
void rule_out_snapshot_if_outside(int folder, const char* path);

}  // namespace met::kernel
