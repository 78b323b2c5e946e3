#include <memory>

#include "command.hpp"
#include "report/console.hpp"
#include "report/formats.hpp"
#include "report/record.hpp"
#include "report/saved_failure.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/warnings.hpp"

namespace met {
namespace {

struct ReportArguments {
  std::string trace;
  std::string output;
  std::string format;
  std::string system;
  std::vector<std::string> overrides;
};

Report report_for(const ReportArguments& arguments) {
  Warnings warnings;
  Report saved = read_report(arguments.trace, warnings.sink());
  if (arguments.system.empty()) return saved;
  const System system = load_system(arguments.system, arguments.overrides);
  Report recorded = record_trace(system, saved.trace, warnings.sink());
  recorded.name = saved.name;
  recorded.replay = replay_command(arguments.system, arguments.overrides, arguments.trace);
  return recorded;
}

int report(const ReportArguments& arguments) {
  if (arguments.system.empty() && !arguments.overrides.empty()) {
    throw InputError("--set needs the --system whose variable it sets");
  }
  const bool prints = arguments.output.empty() || arguments.output == "-";
  if (!prints) require_apart({{"-o", arguments.output}}, {arguments.trace, arguments.system});
  std::string format = arguments.format;
  if (format.empty()) format = prints ? "text" : format_for(arguments.output);

  const Report report = report_for(arguments);
  if (prints) {
    Console console;
    console.print(draw(report, format, console.has_colour()));
  } else {
    write_file(arguments.output, draw(report, format));
  }
  return kExitPassed;
}

}  // namespace

void define_report(Command command) {
  auto arguments = std::make_shared<ReportArguments>();
  command.required("TRACE", "FILE", arguments->trace, "A .trace.json, such as a saved failure");
  command.option("-o,--output", "FILE", arguments->output,
                 "Write a .html, .svg, .mmd or .txt file (default: text to standard output)");
  command.choice("--format", arguments->format, kReportFormats,
                 "The format, whatever the file's name");
  command.option("--system", "FILE", arguments->system,
                 "Record the trace on this system, for its payloads and states");
  command.repeated("--set", "NAME=VALUE", arguments->overrides,
                   "Set a variable of the system file");
  command.action([arguments] { return report(*arguments); });
}

}  // namespace met
