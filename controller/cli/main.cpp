#include <fmt/core.h>

#include <CLI/CLI.hpp>

#include <csignal>
#include <cstdio>

#include "command.hpp"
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

int dispatch(int count, char** arguments) {
  CLI::App app("Tests distributed servers by controlling the order of their messages.",
               "met-intercept");
  app.set_version_flag("--version", "met-intercept " MET_VERSION);
  app.require_subcommand(1);
  int status = kExitPassed;
  define_run({app, status, "run", "Replay traces on a system and check its states"});
  define_report({app, status, "report", "Draw a trace as a page, SVG, Mermaid or text"});
  define_explore({app, status, "explore", "Search for failures with no specification"});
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
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kExitPassed : kExitBadInput;
  }
  return status;
}

int complain(const std::exception& error, int status) {
  std::fflush(stdout);
  std::fprintf(stderr, "met-intercept: %s\n", error.what());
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
