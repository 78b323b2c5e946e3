#include "report/console.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>

#include <cmath>
#include <cstdlib>

#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"

namespace met {
namespace {

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_terminal(int descriptor) { return isatty(descriptor) != 0 && variable("TERM") != "dumb"; }

std::string roughly(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Console::Console()
    : has_colour_(is_terminal(STDOUT_FILENO) && variable("NO_COLOR").empty()),
      is_live_(is_terminal(STDERR_FILENO)) {}

Console::~Console() { clear_progress(); }

void Console::clear_progress() {
  if (std::exchange(shows_progress_, false)) write_all(STDERR_FILENO, "\r\033[K");
}

void Console::print(std::string_view text) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  // After an interrupt the reader may be gone, and the result is still to be saved.
  if (write_all(STDOUT_FILENO, text) || is_interrupted()) return;
  throw InputError(with_errno("cannot write the output"));
}

void Console::warn(const std::string& warning) {
  const std::scoped_lock lock(mutex_);
  clear_progress();
  Warnings::print(warning);
}

void Console::show_progress(const std::string& line) {
  if (!is_live_) return;
  // A line that wrapped could not be replaced.
  winsize size{};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
  const std::scoped_lock lock(mutex_);
  write_all(STDERR_FILENO,
            "\r" + line.substr(0, size.ws_col > 1 ? size.ws_col - 1 : 79) + "\033[K");
  shows_progress_ = true;
}

std::string describe(const Progress& progress) {
  std::string line = counted(progress.covered, "trace");
  if (progress.failed != 0) line += fmt::format(" ({} failed)", with_commas(progress.failed));
  if (progress.covered == progress.covered_earlier || progress.seconds <= 0) return line;
  const double rate =
      static_cast<double>(progress.covered - progress.covered_earlier) / progress.seconds;
  line += fmt::format(
      ", {}/s", rate < 10 ? fmt::format("{:.1f}", rate) : with_commas(static_cast<uint64_t>(rate)));
  if (progress.fraction.value_or(0) <= 0) return line;
  const double left = static_cast<double>(progress.covered) * ((1 / *progress.fraction) - 1);
  return line + fmt::format(", {:.0f}%, {} left", std::floor(*progress.fraction * 100),
                            roughly(left / rate));
}

}  // namespace met
