#include "model/inputs.hpp"

#include <algorithm>

#include "model/foreign/readers.hpp"
#include "model/graph_cache.hpp"
#include "model/vacuity.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

enum class Format : uint8_t { kOther, kGraph, kSpecification, kJson, kDot, kTlcOutput };

// Enough to get past what a build tool prints before TLC starts.
constexpr size_t kPeekBytes = size_t{1} << 16U;

// Told by the first key, as the rest may be far away. A .trace.json has none of these.
bool starts_as_foreign_json(std::string_view start) {
  if (!start.starts_with('{')) return false;
  const std::string_view key = trimmed(start.substr(1));
  const auto known = {R"("#meta")",  R"("params")", R"("vars")",
                      R"("states")", R"("loop")",   R"("counterexample")",
                      R"("action")", R"("state")",  R"("console")"};
  return std::ranges::any_of(known, [&](const char* name) { return key.starts_with(name); });
}

bool holds_tlc_output(std::string_view start) {
  const auto signs = {"TLC2 Version ", "1: <Init", "State 1: <", " violated by the initial state:"};
  return std::ranges::any_of(
      signs, [&](const char* sign) { return start.find(sign) != std::string_view::npos; });
}

Format format_of(InputFile& file) {
  if (is_graph_file(file)) return Format::kGraph;
  if (file.name().ends_with(".tla")) return Format::kSpecification;
  file.decode_as_text();
  std::string_view start = trimmed(file.peek(kPeekBytes));
  while (start.starts_with("//")) {
    start = trimmed(start.substr(std::min(start.find_first_of("\r\n"), start.size())));
  }
  if (starts_as_foreign_json(start)) return Format::kJson;
  if (start.starts_with('{') || start.starts_with("/*")) {
    return Format::kOther;
  }
  if (start.starts_with("strict digraph") || start.starts_with("digraph")) return Format::kDot;
  return holds_tlc_output(start) ? Format::kTlcOutput : Format::kOther;
}

Behaviour read_foreign_json(InputFile& file) {
  const Value value = parse_json(file.rest_as_text(), file.name());
  const Field document(value, "trace", file.name());
  const bool is_from_tlc = document.has("counterexample") || document.has("state");
  return is_from_tlc ? read_tlc_json(document) : read_itf(document);
}

}  // namespace

bool is_model_input(InputFile& file) { return format_of(file) != Format::kOther; }

bool is_specification(InputFile& file) { return format_of(file) == Format::kSpecification; }

ModelInput open_model_input(InputFile& file, const ModelOptions& options,
                            const ModelSection& section) {
  const Format format = format_of(file);
  if (format == Format::kOther) throw InputError(file.name() + ": this is no model's output");
  const auto checked = [&](Graph graph) {
    require_something_to_check(graph, file.name(), options);
    return graph;
  };
  if (format == Format::kGraph) return checked(read_graph(file));
  if (format == Format::kSpecification) return checked(cached_graph(file, options));

  ModelMapping mapping(section, file.name());
  ModelInput input = std::vector<Trace>();
  if (format == Format::kDot) {
    input = checked(read_tlc_dot(file, mapping));
  } else if (format == Format::kJson) {
    input = std::vector{mapping.trace(read_foreign_json(file))};
  } else {
    for (const Behaviour& behaviour : read_tlc_output(file)) {
      std::get<std::vector<Trace>>(input).push_back(mapping.trace(behaviour));
    }
  }
  for (const std::string& warning : mapping.warnings()) options.warn(warning);
  return input;
}

}  // namespace met
