#include "campaign/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "campaign/trace_folder.hpp"
#include "model/inputs.hpp"
#include "node/outputs.hpp"
#include "support/errors.hpp"
#include "support/flat_map.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/script_reader.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> files_in(const std::vector<std::string>& paths,
                                  const InputOptions& options) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    if (std::error_code ignored; !fs::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    for (std::string& file : traces_in_folder(path, options.out_folder, options.model.warn)) {
      files.push_back(std::move(file));
    }
  }
  return files;
}

// Of what the graph says, as a specification's own text leaves out its constants and modules.
void add_graph(RunningDigest& digest, const Graph& graph) {
  const auto add_all = [&](const auto& numbers) {
    digest.add({reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof numbers[0]});
  };
  add_all(graph.first_transition);
  add_all(graph.transitions);
  for (const Event* event : graph.events) digest.add(to_canonical_json(event_to_value(*event)));
  FlatMap<const Value*, uint64_t> hashes{{nullptr, 0}};
  for (const Expectation* expected : graph.states) {
    for (const Value* state : expected->states) {
      if (!hashes.contains(state)) hashes[state] = hash_bytes(to_canonical_json(*state));
      digest.add(bytes_of(hashes[state]));
    }
  }
}

void take_graph(Input& input, Graph graph, bool covers_transitions) {
  auto shared = std::make_shared<const Graph>(std::move(graph));
  input.digest = std::make_shared<RunningDigest>();
  input.is_pipe = false;
  input.is_graph = true;
  add_graph(*input.digest, *shared);
  if (covers_transitions) {
    input.traces = cover_transitions(shared);
    return;
  }
  auto counts = count_paths(*shared);
  if (!counts) {
    throw InputError(
        fmt::format("{}: the graph has {}, so not every trace can be run. Use --cover transitions",
                    input.name, has_cycle(*shared) ? "a cycle" : "over 2^64 paths"));
  }
  input.paths = std::make_shared<const Paths>(Paths{shared, std::move(*counts)});
}

bool starts_as_json(InputFile& file) {
  file.decode_as_text();
  std::string_view start = trimmed(file.peek(size_t{1} << 16));
  while (start.starts_with("//"))
    start = trimmed(start.substr(std::min(start.find_first_of("\r\n"), start.size())));
  return start.starts_with('{') || start.starts_with('[') || start.starts_with("/*");
}

void take_document(Input& input, InputFile& file, const InputOptions& options) {
  const Value document = parse_json(file.rest_as_text(), input.name);
  if (!is_trace_document(document)) {
    throw InputError(input.name + R"(: this JSON is no trace: it lacks "format": "met-trace")");
  }
  Trace trace = trace_from_document(document, input.name);
  if (trace.steps.empty()) throw InputError(input.name + ": the trace has no steps");
  for (const std::string& warning : trace.warnings) options.model.warn(warning);
  input.traces = source_of({std::move(trace)});
  input.is_single = true;
}

Input open_input(const std::string& path, const System& system, const InputOptions& options) {
  std::error_code ignored;
  Input input{.digest = std::make_shared<RunningDigest>(),
              .is_pipe = path == "-" || !fs::is_regular_file(path, ignored)};
  InputFile file(path, input.is_pipe ? input.digest : nullptr);
  input.name = file.name();
  if (!input.is_pipe) input.digest->add_file(path);
  if (is_model_input(file)) {
    input.is_specification = is_specification(file);
    ModelInput model =
        open_model_input(file, options.model, {system.model, system.path, system.model_variables});
    if (auto* graph = std::get_if<Graph>(&model)) {
      take_graph(input, std::move(*graph), options.cover_transitions);
    } else {
      input.is_single = std::get<std::vector<Trace>>(model).size() == 1;
      input.traces = source_of(std::move(std::get<std::vector<Trace>>(model)));
    }
  } else if (starts_as_json(file)) {
    take_document(input, file, options);
  } else {
    input.traces = read_script(std::move(file));
  }
  return input;
}

void warn_of_unused_flags(const std::vector<Input>& inputs, const InputOptions& options) {
  const ModelOptions& model = options.model;
  if (options.cover_transitions && std::ranges::none_of(inputs, &Input::is_graph)) {
    model.warn("--cover transitions has no effect, as no input is a graph or a specification");
  }
  if (std::ranges::any_of(inputs, &Input::is_specification)) return;
  for (const auto& [flag, is_given] : {std::pair{"-c", !model.constants.empty()},
                                       {"--config", !model.config.empty()},
                                       {"--tlc", !model.tlc_jar.empty()}}) {
    if (!is_given) continue;
    model.warn(fmt::format(
        "{} has no effect, as no input is a .tla file. A graph or trace stays as it was made",
        flag));
  }
}

}  // namespace

std::vector<Input> open_inputs(const std::vector<std::string>& paths, const System& system,
                               const InputOptions& options) {
  if (paths.empty()) throw InputError("no traces: name a trace, graph or specification to run");
  if (std::ranges::count(paths, "-") > 1) throw InputError("standard input can be read only once");
  std::vector<Input> inputs;
  for (const std::string& path : files_in(paths, options))
    inputs.push_back(open_input(path, system, options));
  warn_of_unused_flags(inputs, options);
  return inputs;
}

}  // namespace met
