#include "support/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <fstream>

#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

std::vector<char*> pointers_to(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const std::map<std::string, std::string>& additions) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string text = *entry;
    if (!additions.contains(text.substr(0, text.find('=')))) entries.push_back(text);
  }
  for (const auto& [name, value] : additions) entries.push_back(fmt::format("{}={}", name, value));
  return entries;
}

}  // namespace

Process::Process(const Spawn& spawn) {
  const int end =
      std::max(3, spawn.descriptors.empty() ? 0 : spawn.descriptors.rbegin()->first + 1);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  // Copies above every target, so that placing one cannot overwrite another.
  std::vector<Descriptor> copies;
  for (int target = 0; target < end; ++target) {
    const auto ours = spawn.descriptors.find(target);
    if (ours != spawn.descriptors.end()) {
      copies.emplace_back(fcntl(ours->second, F_DUPFD_CLOEXEC, end));
      posix_spawn_file_actions_adddup2(&actions, copies.back().get(), target);
    } else if (target > STDERR_FILENO) {
      posix_spawn_file_actions_addclose(&actions, target);
    }
  }
  posix_spawn_file_actions_addclosefrom_np(&actions, end);
  if (!spawn.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, spawn.folder.c_str());

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes,
                           POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);

  const std::vector<std::string> environment = environment_with(spawn.environment);
  const int error =
      posix_spawn(&id_, spawn.program.c_str(), &actions, &attributes,
                  pointers_to(spawn.arguments).data(), pointers_to(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw ControlError(with_errno("cannot start " + spawn.program, error));
}

Process::~Process() {
  while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

bool Process::has_ended() const {
  // Not reaped yet, so that its number stays its own.
  siginfo_t ending{};
  return waitid(P_PID, id_, &ending, WEXITED | WNOHANG | WNOWAIT) != 0 || ending.si_pid != 0;
}

void Process::kill() const {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc", ignored)) {
    const auto other =
        static_cast<pid_t>(parse_integer(entry.path().filename().string()).value_or(0));
    if (other > 0 && getsid(other) == id_) ::kill(other, SIGKILL);
  }
}

std::vector<pid_t> descendants_of(pid_t parent) {
  std::vector<pid_t> all;
  std::error_code error;
  for (std::filesystem::directory_iterator thread(fmt::format("/proc/{}/task", parent), error), end;
       thread != end; thread.increment(error)) {
    std::ifstream children(thread->path() / "children");
    for (pid_t child = 0; children >> child;) {
      all.push_back(child);
      std::ranges::copy(descendants_of(child), std::back_inserter(all));
    }
  }
  return all;
}

std::string search_path() {
  const char* folders = std::getenv("PATH");
  return folders != nullptr ? folders : "/usr/bin:/bin";
}

std::optional<std::string> find_program(const std::string& name, const std::string& folder,
                                        const std::string& folders) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (name.find('/') != std::string::npos) {
    const fs::path path = fs::path(folder) / name;
    if (fs::exists(path, ignored)) return fs::absolute(path);
    return std::nullopt;
  }
  for (const std::string_view entry : split(folders, ':')) {
    const fs::path path = fs::path(entry) / name;
    if (fs::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0) {
      return fs::absolute(path);
    }
  }
  return std::nullopt;
}

std::string describe_wait_status(int status) {
  if (WIFEXITED(status)) return fmt::format("exited with status {}", WEXITSTATUS(status));
  const int signal = WTERMSIG(status);
  if (sigabbrev_np(signal) == nullptr) return fmt::format("was killed by signal {}", signal);
  return fmt::format("was killed by SIG{} ({})", sigabbrev_np(signal), sigdescr_np(signal));
}

}  // namespace met
