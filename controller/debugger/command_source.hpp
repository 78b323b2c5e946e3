// Where the debugger's commands come from: a person at a terminal, or a script.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace met {

struct SourceHooks {
  // Asked anew whenever the line is drawn, as `wait` may take steps.
  std::function<std::string()> prompt;
  // Does other work, such as serving exposed ports. Returns whether the descriptor is readable.
  std::function<bool(int)> wait;
  // All words that can follow these, whatever has been typed of the next.
  std::function<std::vector<std::string>(const std::vector<std::string>&)> complete;
};

class CommandSource {
 public:
  virtual ~CommandSource() = default;

  // Nothing at the end. Throws InputError.
  virtual std::optional<std::string> next_line() = 0;
  // What goes before a complaint about the last line.
  [[nodiscard]] virtual std::string place() const = 0;
  // Call before printing from inside `wait`, so that the output does not mix with a typed line.
  virtual void make_room() {}
};

// Standard input, with editing, history and completion.
std::unique_ptr<CommandSource> terminal_source(SourceHooks hooks);
// Standard input as a file.
std::unique_ptr<CommandSource> script_source(SourceHooks hooks);

}  // namespace met
