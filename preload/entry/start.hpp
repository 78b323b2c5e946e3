// Takes control of a process, if met-intercept started it.
#pragma once

namespace met::entry {

// False until the library has started, and for good in a process that is no part of a node.
extern bool under_control;

}  // namespace met::entry
