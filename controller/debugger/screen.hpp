// The debugger's output: results on standard output, and complaints on standard error.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "report/console.hpp"

namespace met {

// A text that lacks its last newline gets one.
class Screen {
 public:
  Screen();

  // Whether a person types the commands.
  [[nodiscard]] bool is_interactive() const { return is_interactive_; }
  [[nodiscard]] bool has_colour() const { return console_.has_colour(); }
  [[nodiscard]] static size_t width();

  // It is called before each output.
  void set_make_room(std::function<void()> make_room) { make_room_ = std::move(make_room); }
  // Such as "FILE:LINE: ", of the command that runs.
  void set_place(std::string place) { place_ = std::move(place); }

  // The caller makes a node's bytes safe first. Throws InputError if it cannot be written.
  void say(std::string_view text);
  [[nodiscard]] bool has_lost_output() const { return has_lost_output_; }
  void complain(std::string_view text);
  void complain_of_line(const std::string& text) { complain(place_ + text); }

 private:
  Console console_;
  bool is_interactive_;
  bool has_lost_output_ = false;
  std::string place_;
  std::function<void()> make_room_ = [] {};
};

}  // namespace met
