// Graph files, and the walks that trust what was read.
#include "model/graph.hpp"

#include <filesystem>

#include "harness.hpp"
#include "model/graph_builder.hpp"

namespace met::fuzz {
namespace {

constexpr size_t kChecksumBytes = 8;

std::string bytes_of_graph(const Graph& graph) {
  write_graph(graph, "written.graph");
  return sample(std::filesystem::absolute("written.graph"));
}

Graph graph_in(std::string_view bytes) {
  InputFile file(MemoryFile(bytes).path());
  return read_graph(file);
}

// Or no change would get past it.
std::string with_right_checksum(std::string_view input) {
  std::string bytes(input.substr(0, input.size() - kChecksumBytes));
  const uint64_t hash = hash_bytes(bytes);
  for (size_t i = 0; i < kChecksumBytes; ++i) bytes += static_cast<char>(hash >> (8 * i));
  return bytes;
}

void walk(const std::shared_ptr<const Graph>& graph) {
  if (const auto paths = count_paths(*graph)) {
    require(!has_cycle(*graph) && paths->front() > 0, "paths are counted only without a cycle");
    trace_at(*graph, *paths, paths->front() - 1);
  }
  size_t steps = 0;
  const auto cover = cover_transitions(graph);
  for (Trace trace; cover->next(trace);) steps += trace.steps.size();
  require(steps >= graph->transitions.size(), "a cover takes every transition");
}

std::string sample_graph(const std::vector<std::pair<int, int>>& edges) {
  GraphBuilder builder;
  const auto state = [&](int number) {
    const uint32_t found = builder.state(digest_bytes(std::to_string(number)));
    builder.expect(found, {.states = {builder.value(number % 3), nullptr}, .quiet = number > 2});
    return found;
  };
  for (const auto& [from, to] : edges) {
    const Event request = Request{.node = 1, .action = "A", .arguments = {to}};
    const uint32_t event = builder.event(to % 2 == 0 ? request : Delivery{.to = 2});
    builder.add_transition(state(from), event, state(to));
  }
  builder.add_initial(state(0));
  return bytes_of_graph(builder.finish(2, true));
}

}  // namespace

bool check(std::string_view input) {
  const std::string bytes = input.size() < 20 ? std::string(input) : with_right_checksum(input);
  const auto graph = std::make_shared<Graph>();
  if (!accepts([&] { *graph = graph_in(bytes); })) return false;
  const std::string written = bytes_of_graph(*graph);
  require(bytes_of_graph(graph_in(written)) == written, "a written graph reads back the same");
  if (!graph->transitions.empty()) walk(graph);
  return true;
}

Texts seeds() {
  return {sample_graph({{0, 1}}), sample_graph({{0, 1}, {0, 2}, {1, 3}, {2, 3}, {3, 4}, {1, 4}}),
          sample_graph({{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 3}})};
}

std::string_view dictionary() { return "\x11{\"event\":\"check\"} \x80\x01 \xff\xff\xff\xff\x0f"; }

}  // namespace met::fuzz
