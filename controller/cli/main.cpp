#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include <csignal>
#include <cstdio>
#include <iostream>
#include <sstream>

#include "command.hpp"
#include "report/safe_lines.hpp"
#include "support/errors.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace met {
namespace {

void require_known_command(const CLI::App& app, const std::string& name) {
  std::vector<std::string> known;
  for (const CLI::App* command : app.get_subcommands({})) known.push_back(command->get_name());
  if (name.starts_with('-') || std::ranges::find(known, name) != known.end()) return;
  throw InputError(
      fmt::format(R"(there is no command "{}". {})", printable(name), suggestion(name, known)));
}

// CLI11 would take a word such as "[a,b]" for a list. So it gets that with a NUL at its end, which
// no argument can hold, and each option takes the NUL off again.
void parse_literally(CLI::App& app, int count, char** arguments) {
  const auto without_nul = [](const std::string& word) { return word.substr(0, word.find('\0')); };
  for (CLI::App* command : app.get_subcommands({})) {
    for (CLI::Option* option : command->get_options()) option->transform(without_nul);
  }
  std::vector<std::string> last_to_first;
  while (--count > 0) {
    std::string& word = last_to_first.emplace_back(arguments[count]);
    if (word.starts_with('[')) word += '\0';
  }
  app.parse(last_to_first);
}

int dispatch(int count, char** arguments) {
  CLI::App app("Tests distributed servers by controlling the order of their messages.",
               "met-intercept");
  app.set_version_flag("--version", "met-intercept " MET_VERSION);
  app.require_subcommand(1);
  int status = kExitPassed;
  define_run({app, status, "run", "Replay traces on a system and check its states"});
  define_report({app, status, "report", "Draw a trace as a page, SVG, Mermaid or text"});
  define_explore({app, status, "explore", "Search for failures with no specification"});
  define_check({app, status, "check", "Check a history of operations, such as one from Jepsen"});
  define_merge({app, status, "merge", "Join the results of shards"});
  define_model({app, status, "model", "Check a TLA+ specification and save its graph"});
  define_debug({app, status, "debug", "Order messages by hand, or step through a trace"});
  define_doctor({app, status, "doctor", "Tell whether a program can be controlled, and repeats"});
  define_wrap({app, status, "wrap", "Run any programs on the virtual network and clock"});

  if (count == 1) {
    std::fputs(app.help().c_str(), stderr);
    return kExitBadInput;
  }
  require_known_command(app, arguments[1]);
  try {
    parse_literally(app, count, arguments);
  } catch (const CLI::ParseError& error) {
    std::ostringstream complaint;
    status = app.exit(error, std::cout, complaint) == 0 ? kExitPassed : kExitBadInput;
    std::fputs(safe_lines(complaint.str()).c_str(), stderr);
  }
  return status;
}

int complain(const std::exception& error, int status) {
  std::fflush(stdout);
  std::fprintf(stderr, "met-intercept: %s\n", safe_lines(error.what()).c_str());
  return status;
}

}  // namespace
}  // namespace met

int main(int count, char** arguments) {
  // A limit on the size of files is then an error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  int status = 0;
  try {
    status = met::dispatch(count, arguments);
  } catch (const met::InputError& error) {
    status = met::complain(error, met::kExitBadInput);
  } catch (const std::exception& error) {
    status = met::complain(error, met::kExitNoControl);
  }
  met::exit_if_interrupted();
  return status;
}
