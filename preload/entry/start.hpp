// Takes control of a process, if met-intercept started it. The library and the loader both do.
#pragma once

#include <elf.h>

namespace met::entry {

// False until control has been taken, and for good in a process that is no part of a node.
inline constinit bool under_control = false;

// False where MET_TRAP_ALL=1 sends every call through the trap, to compare the ways in.
inline constinit bool uses_fast_path = false;

// -1 if the variable is not set.
int number_in(char** environment, const char* variable);

// It follows the environment that a program starts with.
Elf64_auxv_t* auxiliary_vector(char** environment);

enum class Joining : uint8_t { kNoNode, kAsFirstProcess, kAfterExec };

// Brings up the virtual kernel.
Joining join_node(char** environment);

// After that, for the program that the auxiliary vector describes.
void take_control(char** arguments, char** environment);

}  // namespace met::entry
