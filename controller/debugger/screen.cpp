#include "debugger/screen.hpp"

#include <sys/ioctl.h>

#include "report/safe_lines.hpp"
#include "support/descriptor.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

std::string as_lines(std::string_view text) {
  return std::string(text) + (text.empty() || text.ends_with('\n') ? "" : "\n");
}

}  // namespace

Screen::Screen() : is_interactive_(isatty(STDIN_FILENO) != 0) {}

size_t Screen::width() {
  constexpr size_t kWithoutTerminal = 200;
  winsize size{};
  ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
  return size.ws_col != 0 ? size.ws_col : kWithoutTerminal;
}

void Screen::say(std::string_view text) {
  make_room_();
  try {
    console_.print(as_lines(text));
  } catch (const InputError&) {
    has_lost_output_ = true;
    throw;
  }
}

void Screen::complain(std::string_view text) {
  make_room_();
  write_all(STDERR_FILENO, safe_lines(as_lines(text)));
}

}  // namespace met
