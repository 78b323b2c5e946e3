#include "node.hpp"

#include <fcntl.h>
#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <string>

#include "channel/keeper.hpp"
#include "channel/leftovers.hpp"
#include "channel/segment.hpp"
#include "family.hpp"

namespace met {
namespace {

using namespace channel;

// Between two looks at the size of a log that has not been flooded lately.
constexpr int kLongestTrimIntervalMs = 200;

void report(Segment& segment, Fate fate, int detail) {
  if (segment.fate != Fate::kAlive) return;
  segment.fate_detail = detail;
  segment.fate = fate;
  if (segment.controller_bell.ring()) {
    syscall(SYS_futex, segment.controller_bell.word(), FUTEX_WAKE, 1, nullptr, nullptr, 0);
  }
}

[[noreturn]] void become_node(const NodeCommand& command, Segment& segment) {
  personality(ADDR_NO_RANDOMIZE | static_cast<unsigned>(personality(0xffffffff)));

  if (*command.library != '\0') {
    const char* others = std::getenv("LD_PRELOAD");
    const std::string preload =
        command.library + (others != nullptr ? ":" + std::string(others) : "");
    setenv("LD_PRELOAD", preload.c_str(), 1);
  }
  setenv(kDescriptorVariable, std::to_string(kSegmentDescriptor).c_str(), 1);
  for (const int own : {kSweepDescriptor, kLogDescriptor}) close(own);

  // Not execvp, which hands any file that Linux cannot execute to a shell.
  if (chdir(command.folder) == 0) execv(command.program, command.arguments);
  report(segment, Fate::kNotExecuted, errno);
  _exit(1);
}

// Frees the start of the log in place, since the node keeps appending to it.
int trim_log() {
  static int interval_ms = kLongestTrimIntervalMs;
  struct stat log{};
  if (fstat(kLogDescriptor, &log) != 0 || log.st_blocks * 512 < 2L * kKeptLogBytes) {
    return interval_ms = std::min(interval_ms * 2, kLongestTrimIntervalMs);
  }
  if (fallocate(kLogDescriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                log.st_size - kKeptLogBytes) != 0 &&
      ftruncate(kLogDescriptor, 0) != 0) {
    close(kLogDescriptor);
  }
  return interval_ms = 1;
}

// `start` gives the first process, or -1.
template <typename Start>
int keep(Start start) {
  void* memory =
      mmap(nullptr, sizeof(Segment), PROT_READ | PROT_WRITE, MAP_SHARED, kSegmentDescriptor, 0);
  if (memory == MAP_FAILED) return 1;
  auto& segment = *static_cast<Segment*>(memory);
  const bool has_log = fcntl(kLogDescriptor, F_GETFD) >= 0;
  // Before the node can write over it.
  const std::string scratch = segment.paths.scratch;
  const pid_t first = start(segment);
  if (first < 0) {
    report(segment, Fate::kNotExecuted, errno);
    return 1;
  }
  segment.first_pid = first;
  const int status = see_family_out(first, has_log ? trim_log : nullptr);
  list_leftovers(segment.lasting, scratch);
  report(segment, Fate::kEnded, status);
  return 0;
}

}  // namespace

int keep_node(const NodeCommand& command) {
  return keep([&](Segment& segment) {
    const pid_t first = start_family();
    if (first == 0) become_node(command, segment);
    return first;
  });
}

int adopt_node(pid_t first) {
  return keep([=](Segment& /*segment*/) { return first; });
}

}  // namespace met
