#include <memory>

#include "command.hpp"
#include "doctor/doctor.hpp"
#include "support/errors.hpp"

namespace met {

void define_doctor(Command command) {
  auto options = std::make_shared<DoctorOptions>();
  WrapOptions& wrap = options->wrap;
  command.option("--write", "FILE", options->system_path, "Write a system file to start from");
  command.duration("--for", options->duration_ns, "Virtual time to let pass (default 10s)");
  command.repeated("--port", "N", wrap.ports,
                   "Where clients connect (default: the first listener)");
  command.option("--client", "PROTOCOL", wrap.client,
                 "resp, lines, http or raw (default: a guess)");
  command.option("--send", "'REQUEST'", options->send, "Send this in each run, not an HTTP GET");
  command.number("--seed", wrap.seed, 0, INT64_MAX, "Seeds the program's randomness (default 1)");
  command.start_time(wrap.start_time);
  command.duration("--timeout", wrap.timeout_ns, "Real time that a step may take (default 10s)");
  command.repeated("COMMAND", "", wrap.commands.emplace_back(), "The program's command, after --");
  command.action([options] {
    if (options->wrap.commands[0].empty()) throw InputError("give the program's command after --");
    return run_doctor(*options);
  });
}

}  // namespace met
