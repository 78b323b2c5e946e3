#include "family.hpp"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "channel/keeper.hpp"
#include "descendants.hpp"

namespace met {
namespace {

// It ends with its first process, unless that succeeds and leaves a daemon. Then it ends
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

sigset_t watched_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGCHLD, SIGTERM, SIGINT, SIGHUP}) sigaddset(&signals, number);
  return signals;
}

}  // namespace

pid_t start_family() {
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  const sigset_t signals = watched_signals();
  sigprocmask(SIG_BLOCK, &signals, nullptr);
  const pid_t keeper = getpid();
  const pid_t first = fork();
  // On both sides, so that the group exists whichever runs first.
  if (first >= 0) setpgid(first, first);
  if (first != 0) return first;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != keeper) _exit(1);
  sigprocmask(SIG_UNBLOCK, &signals, nullptr);
  close(channel::kLifelineDescriptor);
  return 0;
}

int see_family_out(pid_t first, int (*chore)()) {
  const sigset_t signals = watched_signals();
  Family family(first);
  std::array<pollfd, 2> watched{
      {{channel::kLifelineDescriptor, POLLIN, 0}, {signalfd(-1, &signals, 0), POLLIN, 0}}};
  int status = SIGKILL;
  while (watched[0].revents == 0) {
    poll(watched.data(), watched.size(), chore != nullptr ? chore() : -1);
    if (watched[1].revents == 0) continue;
    signalfd_siginfo signal{};
    if (read(watched[1].fd, &signal, sizeof signal) < 0 || signal.ssi_signo != SIGCHLD) break;
    if (family.reap_and_tell_if_ended()) {
      status = family.status();
      break;
    }
  }
  kill_descendants(family.group());
  return status;
}

}  // namespace met
