// The terminal: results on standard output, and a line of progress on standard error.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

namespace met {

// For any thread.
class Console {
 public:
  Console();
  ~Console();

  // Whether standard output takes colour: a terminal, and no NO_COLOR.
  [[nodiscard]] bool has_colour() const { return has_colour_; }

  // Throws InputError if it cannot be written.
  void print(std::string_view text);
  void warn(const std::string& warning);
  // Replaces the last such line. Shown only on a terminal.
  void show_progress(const std::string& line);

 private:
  void clear_progress();

  std::mutex mutex_;
  bool has_colour_;
  bool is_live_;
  bool shows_progress_ = false;
};

// Shown as "12,345 traces, 6,000/s, 41%, 3 s left".
struct Progress {
  uint64_t covered = 0;
  uint64_t failed = 0;
  // Of `covered`, by the run that this one resumes.
  uint64_t covered_earlier = 0;
  std::optional<double> fraction;
  double seconds = 0;
};
std::string describe(const Progress& progress);

}  // namespace met
