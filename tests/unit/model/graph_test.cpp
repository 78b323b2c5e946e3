#include "model/graph.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "../helpers.hpp"
#include "model/graph_builder.hpp"
#include "model/vacuity.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met::testing {
namespace {

using Edges = std::vector<std::pair<int, int>>;

// Each edge is a request that names it, and each state expects its own number.
Graph graph_of(const Edges& edges, const std::vector<int>& initial = {0}) {
  GraphBuilder builder;
  const auto state = [&](int number) {
    const uint32_t found = builder.state(digest_bytes(std::to_string(number)));
    builder.expect(found, {.states = {builder.value(number), nullptr}});
    return found;
  };
  for (const auto& [from, to] : edges) {
    const uint32_t event =
        builder.event(Request{.node = 1, .action = "Go", .arguments = {from, to}});
    builder.add_transition(state(from), event, state(to));
  }
  for (const int number : initial) builder.add_initial(state(number));
  return builder.finish(2, true);
}

// Every state can be reached.
Edges random_edges(std::mt19937& random, int states, bool has_cycles) {
  const auto below = [&](int bound) { return static_cast<int>(random() % bound); };
  std::set<std::pair<int, int>> edges;
  for (int to = 1; to < states; ++to) {
    edges.insert({{below(to), to}, {below(has_cycles ? states : to), to}});
  }
  return {edges.begin(), edges.end()};
}

std::vector<int> states_of(const Trace& trace) {
  std::vector<int> states{0};
  for (const Step& step : trace.steps) {
    const Value::Array& edge = std::get<Request>(*step.event).arguments;
    EXPECT_EQ(edge[0], states.back());
    EXPECT_EQ(edge[1], *step.expected->states[0]);
    states.push_back(static_cast<int>(*edge[1].integer()));
  }
  return states;
}

void list_paths(const Edges& edges, std::vector<int> path, std::vector<std::vector<int>>& paths) {
  const int last = path.back();
  if (std::ranges::count(edges, last, &Edges::value_type::first) == 0) paths.push_back(path);
  path.push_back(0);
  for (const auto& [from, to] : edges) {
    path.back() = to;
    if (from == last) list_paths(edges, path, paths);
  }
}

std::string bytes_of_graph(const Graph& graph) {
  const TemporaryFile file("");
  write_graph(graph, file.path());
  std::ifstream stream(file.path(), std::ios::binary);
  return {std::istreambuf_iterator<char>(stream), {}};
}

Graph graph_in(const std::string& bytes) {
  const TemporaryFile file(bytes);
  InputFile input(file.path());
  return read_graph(input);
}

std::string refusal_of(const std::string& bytes) {
  return error_of<InputError>([&] { graph_in(bytes); });
}

TEST(Paths, AreThoseThatAPlainSearchLists) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    const Edges edges = random_edges(random, 12, false);
    std::vector<std::vector<int>> listed;
    list_paths(edges, {0}, listed);
    const Graph graph = graph_of(edges);
    const auto paths = count_paths(graph).value();
    ASSERT_EQ(paths[0], listed.size());
    for (size_t i = 0; i < listed.size(); ++i) {
      const Trace trace = trace_at(graph, paths, i);
      EXPECT_EQ(states_of(trace), listed[i]);
      for (const Step& step : trace.steps) {
        EXPECT_EQ(step.expected->quiet, &step == &trace.steps.back());
      }
    }
  }
}

TEST(Paths, ACycleAndAnOverflowAreToldApart) {
  const Graph cyclic = graph_of({{0, 1}, {1, 2}, {2, 1}});
  EXPECT_FALSE(count_paths(cyclic));
  EXPECT_TRUE(has_cycle(cyclic));

  const auto diamonds = [](int count) {
    Edges edges;
    for (int at = 0; at < 2 * count; at += 2) {
      edges.insert(edges.end(), {{at, at + 1}, {at + 1, at + 2}, {at, at + 2}});
    }
    return graph_of(edges);
  };
  EXPECT_EQ(count_paths(diamonds(63)).value()[0], uint64_t{1} << 63U);
  EXPECT_FALSE(count_paths(diamonds(64)));
  EXPECT_FALSE(has_cycle(diamonds(64)));
}

TEST(Paths, RequestsWithNoNumberGetOneThatOutlivesTheGraph) {
  const Trace trace = trace_along(graph_of({{0, 1}, {1, 0}}), std::vector<uint32_t>{0, 1, 0});
  EXPECT_EQ(describe(*trace.steps[2].event), "request 3 at node 1: Go 0 1");
  EXPECT_EQ(*trace.steps[2].expected->states[0], 1);
}

TEST(Cover, TakesEveryTransitionInFewerTraces) {
  std::mt19937 random(2);
  for (int round = 0; round < 100; ++round) {
    const bool has_cycles = round % 2 == 0;
    const Edges edges = random_edges(random, 40, has_cycles);
    const auto source = cover_transitions(std::make_shared<Graph>(graph_of(edges)));
    std::set<std::pair<int, int>> taken;
    size_t traces = 0;
    for (Trace trace; source->next(trace); ++traces) {
      const std::vector<int> states = states_of(trace);
      for (size_t i = 1; i < states.size(); ++i) taken.emplace(states[i - 1], states[i]);
      EXPECT_TRUE(has_cycles || trace.steps.back().expected->quiet);
    }
    EXPECT_EQ(Edges(taken.begin(), taken.end()), edges);
    EXPECT_LT(traces, edges.size());
    EXPECT_EQ(source->fraction_read(), 1);
  }
}

TEST(GraphBuilder, HangsSeveralInitialStatesUnderTheStart) {
  const Graph graph = graph_of({{1, 3}, {2, 3}, {4, 3}}, {1, 2, 1});
  EXPECT_EQ(graph.states.size(), 4);
  EXPECT_TRUE(graph.states[0]->states.empty());
  ASSERT_EQ(graph.transitions_from(0).size(), 2);
  EXPECT_TRUE(std::holds_alternative<Check>(*graph.events[graph.transitions[0].event]));
}

TEST(Graph, MustCompareAStateOrAReplyAfterSomeStep) {
  const auto judged = [](const std::optional<Value>& after, std::optional<bool> accepted) {
    GraphBuilder builder;
    const uint32_t start = builder.state({.low = 1});
    const uint32_t end = builder.state({.low = 2});
    builder.add_initial(start);
    builder.expect(start, {.states = {builder.value(1)}});
    builder.expect(end, {.states = {after ? builder.value(*after) : nullptr}});
    const Request request{.node = 1, .action = "Go", .accepted = accepted};
    builder.add_transition(start, builder.event(request), end);
    std::string told;
    const ModelOptions options{.warn = [&](const std::string& note) { told = note; }};
    const std::string error = error_of<InputError>(
        [&] { require_something_to_check(builder.finish(1, true), "G", options); });
    return error + told;
  };
  EXPECT_EQ(judged(Value(0), {}), "(no error)");
  EXPECT_TRUE(holds(judged({}, {}), "nothing is checked"));
  EXPECT_TRUE(holds(judged(Value(Value::Array()), {}), "nothing is checked"));
  EXPECT_TRUE(holds(judged({}, false), "(no error)G: after every step"));
}

TEST(GraphFile, IsTheSameForAnyOrderOfDiscoveryAndComesBackWhole) {
  std::mt19937 random(3);
  for (int round = 0; round < 10; ++round) {
    Edges edges = random_edges(random, 200, true);
    const Graph graph = graph_of(edges);
    const std::string bytes = bytes_of_graph(graph);
    edges.push_back(edges.front());
    std::ranges::shuffle(edges, random);
    EXPECT_EQ(bytes_of_graph(graph_of(edges)), bytes);
    const Graph read = graph_in(bytes);
    EXPECT_EQ(read.transitions, graph.transitions);
    EXPECT_EQ(read.first_transition, graph.first_transition);
    EXPECT_EQ(bytes_of_graph(read), bytes);
  }
}

TEST(GraphFile, IsRefusedIfCutOrChangedAnywhere) {
  const std::string bytes = bytes_of_graph(graph_of({{0, 1}, {0, 2}, {1, 2}}));
  for (size_t at = 0; at < bytes.size(); ++at) {
    EXPECT_TRUE(holds(refusal_of(bytes.substr(0, at)), at < 10 ? "not a graph" : "cut short"));
    for (const unsigned bit : {0U, 7U}) {
      std::string changed = bytes;
      changed[at] = static_cast<char>(changed[at] ^ (1U << bit));
      EXPECT_TRUE(holds(refusal_of(changed), at == 12 ? "has version" : "graph file"));
    }
  }
  EXPECT_TRUE(holds(refusal_of(bytes + "x"), "corrupt"));
}

TEST(GraphFile, WithAGoodChecksumIsRefusedOrSafeToWalk) {
  const std::string bytes = bytes_of_graph(graph_of({{0, 1}, {0, 2}, {1, 2}}));
  int refused = 0;
  for (size_t at = 13; at < bytes.size() - 8; ++at) {
    for (const char byte : {'\0', '\2', '\xff'}) {
      std::string changed = bytes.substr(0, bytes.size() - 8);
      changed[at] = byte;
      const uint64_t checksum = hash_bytes(changed);
      for (unsigned i = 0; i < 8; ++i) changed += static_cast<char>(checksum >> (8 * i));
      try {
        const auto source = cover_transitions(std::make_shared<Graph>(graph_in(changed)));
        for (Trace trace; source->next(trace);) EXPECT_NE(to_json(trace_to_document(trace)), "");
      } catch (const InputError&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 100);
}

}  // namespace
}  // namespace met::testing
