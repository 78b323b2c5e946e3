#include "doctor/doctor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "debugger/arguments.hpp"
#include "doctor/probe.hpp"
#include "protocol/client.hpp"
#include "report/console.hpp"
#include "report/safe_lines.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"
#include "support/warnings.hpp"
#include "system/command_paths.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

constexpr int64_t kDefaultDurationNs = 10'000'000'000;
// It changes nothing, and most servers answer it, if only with an error in their own protocol.
constexpr const char* kProbe = "GET / HTTP/1.0\r\n\r\n";

struct Diagnosis {
  ProbeResult first;
  ProbeResult second;
  std::vector<std::string> warnings;
  bool needs_current_folder = false;
  bool needs_real_date = false;
};

bool has_failed(const ProbeResult& run) { return run.wait_status.value_or(0) != 0; }

std::string probe_for(const DoctorOptions& options) {
  if (options.send.empty()) return kProbe;
  if (options.wrap.client.empty()) throw InputError("--send needs --client, to encode the request");
  const ClientSettings client = wrapped_system(options.wrap).nodes[0].client;
  if (without_comment(options.send).empty()) throw InputError("--send needs a request");
  return encode_request(client, typed_request(client, options.send));
}

Diagnosis probe_twice(WrapOptions wrap, bool in_current_folder, const std::string& probe,
                      int64_t duration_ns) {
  wrap.client = "raw";
  if (!in_current_folder) wrap.commands[0] = with_absolute_paths(wrap.commands[0]);
  System system = wrapped_system(wrap);
  system.hold_from_start = system.may_exit = true;
  Warnings warnings([](const std::string& /*warning*/) {});
  Cluster cluster(system, 1,
                  {.warn = warnings.sink(), .wrapped = in_current_folder, .keeps_logs = true});
  const ProbeResult first = probe_program(cluster, probe, duration_ns);
  return {first, probe_program(cluster, probe, duration_ns, &first), warnings.all(),
          in_current_folder};
}

// A certificate that is made today, and lasts a day or more, is valid then.
Date next_midnight() {
  return std::chrono::floor<std::chrono::days>(current_date()) + std::chrono::days(1);
}

Diagnosis diagnose_in_either_folder(const WrapOptions& wrap, const std::string& probe,
                                    int64_t duration_ns) {
  // A folder of its own keeps the first run's files from the second, and from the user's.
  Diagnosis apart = probe_twice(wrap, false, probe, duration_ns);
  if (!has_failed(apart.first)) return apart;
  Diagnosis here = probe_twice(wrap, true, probe, duration_ns);
  return has_failed(here.first) ? apart : here;
}

Diagnosis diagnose(WrapOptions wrap, const std::string& probe, int64_t duration_ns) {
  Diagnosis as_given = diagnose_in_either_folder(wrap, probe, duration_ns);
  if (!has_failed(as_given.first) || wrap.start_time) return as_given;
  wrap.start_time = current_date();
  Diagnosis dated = diagnose_in_either_folder(wrap, probe, duration_ns);
  as_given.needs_real_date = !has_failed(dated.first);
  return as_given;
}

std::string guessed_client(std::string_view answer) {
  if (answer.starts_with("HTTP/1.")) return "http";
  // "-ERR" alone would take NATS and POP3 for Redis, which quote or word their errors otherwise.
  if (answer.starts_with("-ERR wrong number") || answer.starts_with("-ERR unknown") ||
      answer.starts_with("-NOAUTH") || answer.starts_with("$-1\r\n")) {
    return "resp";
  }
  const bool is_binary =
      std::ranges::any_of(answer, [](unsigned char letter) { return letter < '\t'; });
  return answer.ends_with('\n') && !is_binary ? "lines" : "raw";
}

// A protocol that we know is better than any other answer, and that than none.
int fitness_for_clients(const ProbeResult& run) {
  const std::string client = guessed_client(run.answer);
  return client == "http" || client == "resp"
             ? 3
             : (client == "lines" ? 2 : static_cast<int>(!run.answer.empty()));
}

// The port that it listens on first may be its peers'.
Diagnosis diagnose_at_best_port(WrapOptions wrap, const std::string& probe, int64_t duration_ns) {
  constexpr int kBestFitness = 3;
  constexpr size_t kMostPorts = 8;
  Diagnosis best = diagnose(wrap, probe, duration_ns);
  if (!wrap.ports.empty() || !best.first.client_port) return best;
  std::set<int> others = best.first.tcp_ports;
  others.erase(*best.first.client_port);
  for (size_t tried = 0;
       tried < kMostPorts && !others.empty() && fitness_for_clients(best.first) < kBestFitness;
       ++tried) {
    wrap.ports = {std::to_string(others.extract(others.begin()).value())};
    Diagnosis other = diagnose(wrap, probe, duration_ns);
    if (fitness_for_clients(other.first) > fitness_for_clients(best.first)) best = std::move(other);
  }
  return best;
}

std::string row(std::string_view title, std::string_view text) {
  constexpr size_t kTitleColumns = 14;
  std::string rows;
  for (const std::string_view line : split(trimmed(text), '\n')) {
    rows += fmt::format("{:{}}{}\n", rows.empty() ? title : "", kTitleColumns, line);
  }
  return rows;
}

std::string ending_of(const ProbeResult& run) {
  constexpr size_t kTailLines = 10;
  std::string text =
      fmt::format("it {} at {} of virtual time\n", describe_wait_status(*run.wait_status),
                  format_duration(run.ended_at_ns));
  if (has_failed(run)) text += last_lines(trimmed(run.output), kTailLines, "  ");
  return text;
}

std::string client_of(const DoctorOptions& options, const ProbeResult& run) {
  if (!run.client_port) return "none";
  return options.wrap.client.empty() ? guessed_client(run.answer) : options.wrap.client;
}

std::string describe_network(const DoctorOptions& options, const ProbeResult& run) {
  std::string text =
      row("Listens on:", run.listeners.empty() ? "nothing" : joined(run.listeners, "\n"));
  if (run.client_port) {
    const std::string answer =
        run.answer.empty() ? "no answer" : fmt::format(R"("{}")", printable(run.answer, 60));
    text +=
        row("Clients:", fmt::format("port {}, from {} of virtual time on; protocol {}{}\n{} got {}",
                                    *run.client_port, format_duration(run.listening_at_ns),
                                    printable(client_of(options, run)),
                                    options.wrap.client.empty() ? " (a guess)" : "",
                                    options.send.empty() ? "an HTTP GET" : "the request", answer));
  } else if (!options.wrap.ports.empty()) {
    text += row("Clients:", fmt::format("nothing listens on port {}", options.wrap.ports[0]));
  }
  return text;
}

std::string describe_repetition(const Diagnosis& diagnosis) {
  const auto difference = difference_between(diagnosis.first, diagnosis.second);
  if (!difference) {
    return fmt::format("yes: the same traffic, timers and output in two runs of {}",
                       counted(diagnosis.first.steps, "step"));
  }
  return fmt::format("no: {}\n{}", *difference, diagnosis.second.outside_sources);
}

void write_system(const DoctorOptions& options, WrapOptions wrap, const ProbeResult& run) {
  wrap.client = client_of(options, run);
  wrap.ports = {std::to_string(run.client_port.value_or(0))};
  std::error_code ignored;
  const fs::path folder = fs::absolute(options.system_path).parent_path();
  Value document = wrapped_document(wrap, fs::weakly_canonical(folder, ignored));
  // At the top level the command serves any number of nodes.
  const Value node = document.find("nodes")->array()->front();
  document.set("nodes", 1);
  for (const auto& [key, value] : *node.object()) document.set(key, value);
  write_file(
      options.system_path,
      "// A start, from met-intercept doctor. For a cluster, raise \"nodes\" and use ${node},\n"
      "// ${port} and ${address} in the command. Add \"inspect\" to compare states.\n" +
          to_pretty_json(document));
}

}  // namespace

int run_doctor(const DoctorOptions& options) {
  std::error_code ignored;
  if (!options.system_path.empty() && fs::exists(options.system_path, ignored)) {
    throw InputError(options.system_path + " exists already. Choose another name, or remove it");
  }
  if (!options.wrap.client.empty()) wrapped_system(options.wrap);
  const std::string probe = probe_for(options);
  const int64_t duration_ns = options.duration_ns.value_or(kDefaultDurationNs);
  WrapOptions wrap = options.wrap;
  if (!options.system_path.empty() && !wrap.start_time) wrap.start_time = next_midnight();
  WrapOptions portable = wrap;
  portable.commands[0] = with_absolute_paths(portable.commands[0]);

  Console console;
  Diagnosis diagnosis;
  try {
    diagnosis = diagnose_at_best_port(wrap, probe, duration_ns);
  } catch (const ControlError& error) {
    console.print(row("Controlled:", "no: " + safe_lines(error.what())));
    return kExitNoControl;
  }

  const ProbeResult& run = diagnosis.first;
  std::string text =
      row("Controlled:", diagnosis.warnings.empty() ? "yes" : "yes, apart from the calls below");
  if (run.wait_status) text += row("Ended:", ending_of(run));
  if (diagnosis.needs_current_folder) {
    text += row("Folder:",
                "it fails in an empty folder, so it was run in the current one\n"
                "A system file must give it absolute paths, or \"files\".");
  }
  if (diagnosis.needs_real_date) {
    text += row("Date:",
                "it fails at the default start time, and works at today's date\n"
                "Give --start-time now, or \"start_time\" in a system file.");
  }
  text += describe_network(options, run);
  text += row("Repeats:", describe_repetition(diagnosis));
  text += row("Not emulated:",
              diagnosis.warnings.empty() ? "nothing" : joined(diagnosis.warnings, "\n"));
  console.print(text);

  if (!options.system_path.empty()) {
    write_system(options, portable, run);
    console.print(fmt::format("Wrote a system file. Try: met-intercept debug {}\n",
                              shell_quoted(options.system_path)));
  }
  return has_failed(run) || difference_between(run, diagnosis.second) ? kExitNoControl
                                                                      : kExitPassed;
}

}  // namespace met
