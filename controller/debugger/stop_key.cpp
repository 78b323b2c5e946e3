#include "debugger/stop_key.hpp"

#include <atomic>
#include <csignal>

namespace met {
namespace {

std::atomic<bool> is_pressed = false;

void note(int number) {
  if (!is_pressed.exchange(true)) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void catch_stop_key() {
  struct sigaction action{};
  action.sa_handler = note;
  // Writes go on. poll and timed waits end with EINTR all the same.
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

bool is_stop_key_pressed() { return is_pressed; }

bool take_stop_key() { return is_pressed.exchange(false); }

}  // namespace met
