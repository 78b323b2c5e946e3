// See channel/keeper.hpp.
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>

#include "channel/keeper.hpp"
#include "channel/segment.hpp"
#include "descendants.hpp"

namespace met {
namespace {

using namespace channel;

constexpr off_t kKeptLogBytes = off_t{8} << 20;
constexpr int kLogTrimIntervalMs = 200;

struct Command {
  const char* library;
  const char* folder;
  const char* program;
  char** arguments;
};

void report(Segment& segment, Fate fate, int detail) {
  if (segment.fate != Fate::kAlive) return;
  segment.fate_detail = detail;
  segment.fate = fate;
  if (segment.controller_bell.ring()) {
    syscall(SYS_futex, segment.controller_bell.word(), FUTEX_WAKE, 1, nullptr, nullptr, 0);
  }
}

[[noreturn]] void become_node(const Command& command, Segment& segment, pid_t keeper) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != keeper) _exit(1);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  personality(ADDR_NO_RANDOMIZE | static_cast<unsigned>(personality(0xffffffff)));

  const char* others = std::getenv("LD_PRELOAD");
  const std::string preload =
      command.library + (others != nullptr ? ":" + std::string(others) : "");
  setenv("LD_PRELOAD", preload.c_str(), 1);
  setenv(kDescriptorVariable, std::to_string(kSegmentDescriptor).c_str(), 1);
  for (const int own : {kLifelineDescriptor, kSweepDescriptor, kLogDescriptor}) close(own);

  // execvp runs a script that has no #! line, as a shell would.
  if (chdir(command.folder) == 0) execvp(command.program, command.arguments);
  report(segment, Fate::kNotExecuted, errno);
  _exit(1);
}

// Frees the start of the log in place, since the node keeps appending to it.
void trim_log() {
  struct stat log{};
  if (fstat(kLogDescriptor, &log) != 0 || log.st_blocks * 512 < 2 * kKeptLogBytes) return;
  if (fallocate(kLogDescriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0,
                log.st_size - kKeptLogBytes) != 0 &&
      ftruncate(kLogDescriptor, 0) != 0) {
    close(kLogDescriptor);
  }
}

// The node ends with its first process, unless that succeeds and leaves a daemon. Then it ends
// with the last.
class Family {
 public:
  explicit Family(pid_t first) : first_(first) {}

  // Once the first is reaped, its number may be another's.
  [[nodiscard]] pid_t group() const { return first_; }
  [[nodiscard]] int status() const { return status_; }

  bool reap_and_tell_if_ended() {
    int status = 0;
    pid_t child = 0;
    while ((child = waitpid(-1, &status, WNOHANG)) > 0) {
      if (child == first_ || first_ == 0) status_ = status;
      if (child != first_) continue;
      first_ = 0;
      if (status != 0) return true;
    }
    return child < 0;
  }

 private:
  pid_t first_;
  int status_ = 0;
};

int keep_node(const Command& command) {
  void* memory =
      mmap(nullptr, sizeof(Segment), PROT_READ | PROT_WRITE, MAP_SHARED, kSegmentDescriptor, 0);
  if (memory == MAP_FAILED) return 1;
  auto& segment = *static_cast<Segment*>(memory);

  prctl(PR_SET_CHILD_SUBREAPER, 1);
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGCHLD, SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, number);
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  const bool has_log = fcntl(kLogDescriptor, F_GETFD) >= 0;

  const pid_t keeper = getpid();
  const pid_t first = fork();
  if (first == 0) become_node(command, segment, keeper);
  if (first < 0) {
    report(segment, Fate::kNotExecuted, errno);
    return 1;
  }
  setpgid(first, first);
  segment.first_pid = first;

  Family family(first);
  std::array<pollfd, 2> watched{
      {{kLifelineDescriptor, POLLIN, 0}, {signalfd(-1, &signals, 0), POLLIN, 0}}};
  int status = SIGKILL;
  while (watched[0].revents == 0) {
    poll(watched.data(), watched.size(), has_log ? kLogTrimIntervalMs : -1);
    if (has_log) trim_log();
    if (watched[1].revents == 0) continue;
    signalfd_siginfo signal{};
    if (read(watched[1].fd, &signal, sizeof signal) < 0 || signal.ssi_signo != SIGCHLD) break;
    if (family.reap_and_tell_if_ended()) {
      status = family.status();
      break;
    }
  }
  kill_descendants(family.group());
  report(segment, Fate::kEnded, status);
  return 0;
}

int sweep(const char* folder) {
  // A job's time limit signals every process; this one must see the others out.
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) std::signal(number, SIG_IGN);
  char unused = 0;
  while (read(kLifelineDescriptor, &unused, 1) != 0 && errno == EINTR) {
  }
  std::error_code error;
  std::filesystem::remove_all(folder, error);
  return error ? 1 : 0;
}

}  // namespace
}  // namespace met

int main(int count, char** arguments) {
  const std::string_view mode = count > 1 ? arguments[1] : "";
  if (fcntl(met::channel::kLifelineDescriptor, F_GETFD) >= 0) {
    if (mode == "sweep" && count == 3) return met::sweep(arguments[2]);
    if (mode == "node" && count >= 6) {
      return met::keep_node({arguments[2], arguments[3], arguments[4], arguments + 5});
    }
  }
  std::fputs("met-keeper is a part of met-intercept, which starts it when needed.\n", stderr);
  return 2;
}
