// The library's start, in a program that glibc's loader has preloaded it into.

#include "entry/start.hpp"

namespace met::entry {
namespace {

// Runs before libc's own constructor, so it takes the environment from its arguments.
[[gnu::constructor]] void start(int /*count*/, char** arguments, char** environment) {
  if (join_node(environment) != Joining::kNoNode) take_control(arguments, environment);
}

}  // namespace
}  // namespace met::entry

// AddressSanitizer would refuse to start behind another library, and its search for leaks would
// stop the threads with ptrace.
// NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizer looks for this name
extern "C" [[gnu::visibility("default")]] const char* __asan_default_options() {
  return "verify_asan_link_order=0:detect_leaks=0";
}
