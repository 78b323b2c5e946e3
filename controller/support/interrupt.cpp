#include "support/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <cstdio>

namespace met {
namespace {

std::atomic<int> noted_signal = 0;

}  // namespace

void defer_interrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    struct sigaction action{};
    // nohup and a shell's `&` ignore some on purpose.
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action.sa_handler = [](int caught) {
      int none = 0;
      noted_signal.compare_exchange_strong(none, caught);
    };
    // Every further write raises SIGPIPE again.
    action.sa_flags = static_cast<int>(SA_RESTART | (number == SIGPIPE ? 0 : SA_RESETHAND));
    sigaction(number, &action, nullptr);
  }
}

bool is_interrupted() { return noted_signal.load(std::memory_order_relaxed) != 0; }

void exit_if_interrupted() {
  if (!is_interrupted()) return;
  std::fflush(nullptr);
  std::signal(noted_signal, SIG_DFL);
  std::raise(noted_signal);
}

}  // namespace met
