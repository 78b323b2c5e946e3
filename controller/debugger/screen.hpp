// The debugger's output: results on standard output, and complaints on standard error.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "report/console.hpp"

namespace met {

// Callers make a node's bytes safe first. A text that lacks its last newline gets one.
class Screen {
 public:
  Screen();

  // Whether a person types the commands.
  [[nodiscard]] bool is_interactive() const { return is_interactive_; }
  [[nodiscard]] bool has_colour() const { return console_.has_colour(); }
  [[nodiscard]] static size_t width();

  // It is called before each output.
  void set_make_room(std::function<void()> make_room) { make_room_ = std::move(make_room); }
  void say(std::string_view text);
  void complain(std::string_view text);

 private:
  Console console_;
  bool is_interactive_;
  std::function<void()> make_room_ = [] {};
};

}  // namespace met
