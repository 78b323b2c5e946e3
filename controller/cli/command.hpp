// What a subcommand's file needs of the command line. CLI11 stays behind this, as every file that
// includes it takes ten seconds longer to build.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/dates.hpp"

namespace CLI {
class App;
}

namespace met {

// Names are CLI11's: "-o,--out" is an option and "SYSTEM" is positional. `kind` names the value in
// the help. The targets must live until the action has run.
class Command {
 public:
  Command(CLI::App& parent, int& status, const std::string& name, const std::string& about);

  void flag(const std::string& names, bool& target, const std::string& help);
  void option(const std::string& names, const std::string& kind, std::string& target,
              const std::string& help);
  void required(const std::string& names, const std::string& kind, std::string& target,
                const std::string& help);
  // An option takes one value each time that it is given; a positional takes all that are left.
  void repeated(const std::string& names, const std::string& kind, std::vector<std::string>& target,
                const std::string& help);
  void number(const std::string& names, int64_t& target, int64_t least, int64_t most,
              const std::string& help);
  void duration(const std::string& names, std::optional<int64_t>& target_ns,
                const std::string& help);
  void start_time(std::optional<Date>& target);
  void choice(const std::string& names, std::string& target,
              const std::vector<std::string>& choices, const std::string& help);

  // Ends the help.
  void footer(const std::string& text);

  // Returns the exit status, or throws InputError or ControlError.
  void action(std::function<int()> run);

 private:
  CLI::App* app_;
  int* status_;
};

// One for each subcommand, in its own file.
void define_check(Command command);
void define_debug(Command command);
void define_doctor(Command command);
void define_explore(Command command);
void define_merge(Command command);
void define_report(Command command);
void define_run(Command command);
void define_model(Command command);
void define_wrap(Command command);

}  // namespace met
