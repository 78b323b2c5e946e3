#include "descendants.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace met {
namespace {

pid_t parent_of(pid_t process) {
  std::array<char, 512> text{};
  std::snprintf(text.data(), text.size(), "/proc/%d/stat", process);
  const int file = open(text.data(), O_RDONLY);
  if (file < 0) return 0;
  text = {};
  const ssize_t count = read(file, text.data(), text.size() - 1);
  close(file);
  // "PID (NAME) STATE PARENT ...", where the name may hold anything.
  const char* name_end = count > 0 ? std::strrchr(text.data(), ')') : nullptr;
  return name_end == nullptr ? 0 : static_cast<pid_t>(std::strtol(name_end + 4, nullptr, 10));
}

// False if there was none that we may kill.
bool kill_children() {
  DIR* processes = opendir("/proc");
  if (processes == nullptr) return false;
  bool killed = false;
  while (const dirent* entry = readdir(processes)) {
    const auto process = static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10));
    if (process > 0 && parent_of(process) == getpid()) killed |= kill(process, SIGKILL) == 0;
  }
  closedir(processes);
  return killed;
}

}  // namespace

void kill_descendants(pid_t group) {
  if (group != 0 && kill(-group, SIGKILL) == 0) waitpid(-group, nullptr, 0);
  // Each death hands us that process's children, so this ends only when none is left.
  for (pid_t reaped = 0; (reaped = waitpid(-1, nullptr, WNOHANG)) >= 0;) {
    if (reaped != 0) continue;
    if (!kill_children()) return;
    waitpid(-1, nullptr, 0);
  }
}

}  // namespace met
