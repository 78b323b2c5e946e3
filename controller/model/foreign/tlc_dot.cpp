// Reads the dot that TLC writes, one statement a line, and not the whole of that language.
#include <fmt/core.h>

#include <algorithm>

#include "model/foreign/readers.hpp"
#include "model/foreign/tlc_printed.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

std::string dot_unescaped(std::string_view label) {
  std::string text;
  for (size_t i = 0; i < label.size(); ++i) {
    const bool is_escape = label[i] == '\\';
    if (is_escape) ++i;
    text += is_escape && label[i] == 'n' ? '\n' : label[i];
  }
  return text;
}

struct Attributes {
  std::string label;
  bool is_filled = false;
  bool is_dashed = false;
  bool has_fill_colour = false;
};

Attributes read_attributes(TlaText& text) {
  Attributes attributes;
  if (!text.accept("[")) return attributes;
  while (!text.accept("]")) {
    const std::string_view name = text.word();
    text.expect("=");
    const std::string_view value = text.peek() == '"' ? text.quoted() : text.word();
    if (name == "label") attributes.label = dot_unescaped(value);
    if (name == "style") attributes.is_filled = value == "filled";
    if (name == "style") attributes.is_dashed = value == "dashed";
    if (name == "fillcolor") attributes.has_fill_colour = true;
    text.accept(",");
  }
  return attributes;
}

bool leaves_string_open(std::string_view statement) {
  bool is_open = false;
  for (size_t i = 0; i < statement.size(); i += statement[i] == '\\' ? 2 : 1) {
    is_open = is_open != (statement[i] == '"');
  }
  return is_open;
}

// Fingerprints differ from run to run, and the order of variables from release to release.
Digest identity_of(const TlaState& state) {
  Digest identity;
  for (size_t i = 0; i < state.digests.size(); ++i) {
    const Digest variable =
        chained(digest_bytes((*state.variables.object())[i].key), state.digests[i]);
    identity = {identity.low + variable.low, identity.high + variable.high};
  }
  return identity;
}

class DotReader {
 public:
  DotReader(InputFile& file, ModelMapping& mapping)
      : file_(file), mapping_(mapping), printed_(file.name(), true) {}

  Graph read() {
    read_statements();
    if (!builder_.has_initial()) fail("the graph has no initial state");
    add_transitions();
    require_all_reached();
    return builder_.finish(mapping_.nodes(), false);
  }

 private:
  // As text, which takes a tenth of the memory of its values.
  struct State {
    std::string label;
    size_t line = 0;
    uint32_t number = 0;
    bool is_reached = false;
  };
  // It may come before the states that it joins.
  struct Edge {
    uint64_t source = 0;
    uint64_t target = 0;
    std::string label;
    size_t line = 0;
  };

  [[noreturn]] void fail(std::string_view problem) const {
    printed_.fail(file_.line_number(), problem);
  }

  void read_statements() {
    int64_t open_braces = 0;
    bool is_legend = false;
    while (const auto line = file_.next_line()) {
      const char first = TlaText(*line).peek();
      // The legend lists actions, whose names may start with a digit.
      is_legend = open_braces > 0 && (is_legend || line->starts_with("subgraph cluster_legend"));
      if (is_legend || (first != '-' && (first < '0' || first > '9'))) {
        if (line->find("->") != std::string_view::npos) {
          fail("the line does not start with a state's fingerprint");
        }
        open_braces += std::ranges::count(*line, '{') - std::ranges::count(*line, '}');
        continue;
      }
      if (open_braces <= 0) fail("this stands outside the graph's braces");
      try {
        read_statement(*line);
      } catch (const TlaError& error) {
        fail(error.what());
      }
    }
    if (open_braces != 0) fail("the graph is cut short: a } is missing");
  }

  static uint64_t read_fingerprint(TlaText& text) {
    const auto number = parse_integer(text.word());
    if (!number) text.fail("a state must be named by its fingerprint");
    return static_cast<uint64_t>(*number);
  }

  void read_statement(std::string_view line) {
    TlaText text(line);
    const uint64_t source = read_fingerprint(text);
    const auto target = text.accept("->") ? std::optional(read_fingerprint(text)) : std::nullopt;
    if (target && leaves_string_open(line)) return skip_excluded_edge();
    Attributes attributes = read_attributes(text);
    text.accept(";");
    text.expect_end();
    if (!target) return add_state(source, std::move(attributes));
    // TLC dashes the stuttering steps that it adds to every state.
    if (attributes.is_dashed && source == *target) return;
    edges_.push_back({source, *target, std::move(attributes.label), file_.line_number()});
  }

  // With `constrained`, TLC also draws the steps that the model rules out. The label of each has a
  // second line, with the place of the condition.
  void skip_excluded_edge() {
    const auto rest = file_.next_line();
    if (!rest || !rest->starts_with("line ")) fail("a string is left open");
  }

  void add_state(uint64_t fingerprint, Attributes attributes) {
    // A colour marks the target of a step that is ruled out.
    if (attributes.has_fill_colour) return;
    if (states_.contains(fingerprint)) fail("another state has this fingerprint");
    State state{.label = std::move(attributes.label),
                .line = file_.line_number(),
                .is_reached = attributes.is_filled};
    TlaState printed = printed_.state(state.label, state.line);
    const size_t known = builder_.state_count();
    state.number = builder_.state(identity_of(printed));
    // Under an ALIAS, different states can look alike.
    if (state.number < known) {
      state.number = builder_.state(chained(identity_of(printed), {.low = fingerprint}));
    }
    const ForeignStep step{.variables = std::move(printed.variables), .line = state.line};
    builder_.expect(state.number, mapping_.expectation(step, builder_));
    if (attributes.is_filled) builder_.add_initial(state.number);
    states_.try_emplace(fingerprint, std::move(state));
  }

  State& state_of(uint64_t fingerprint, size_t line) {
    const auto found = states_.find(fingerprint);
    if (found == states_.end()) {
      printed_.fail(line, fmt::format("there is no state {}", static_cast<int64_t>(fingerprint)));
    }
    return found.value();
  }

  void add_transitions() {
    std::ranges::stable_sort(edges_, {},
                             [](const Edge& edge) { return std::pair(edge.source, edge.target); });
    Value before;
    ForeignStep step;
    const Edge* previous = nullptr;
    for (const Edge& edge : edges_) {
      const State& source = state_of(edge.source, edge.line);
      State& target = state_of(edge.target, edge.line);
      target.is_reached = target.is_reached || edge.source != edge.target;
      if (previous == nullptr || previous->source != edge.source) {
        before = TlaState(source.label).variables;
      }
      if (previous == nullptr || previous->target != edge.target) {
        step.variables = TlaState(target.label).variables;
      }
      step.line = edge.line;
      printed_.action(edge.label, step);
      builder_.add_transition(source.number, builder_.event(mapping_.event(before, step)),
                              target.number);
      previous = &edge;
    }
  }

  // Or else the traces through it would silently be left out.
  void require_all_reached() const {
    for (const auto& [fingerprint, state] : states_) {
      if (!state.is_reached) printed_.fail(state.line, "no edge leads here: a line is missing");
    }
  }

  InputFile& file_;
  ModelMapping& mapping_;
  PrintedValues printed_;
  GraphBuilder builder_;
  FlatMap<uint64_t, State> states_;
  std::vector<Edge> edges_;
};

}  // namespace

Graph read_tlc_dot(InputFile& file, ModelMapping& mapping) {
  // Under a VIEW a state shows the event of only one of the transitions into it.
  if (!mapping.maps_events()) {
    throw InputError(file.name() + R"(: a dot file needs "events" in the "model" section. For a )"
                                   "specification that extends Met, use `met-intercept model`");
  }
  return DotReader(file, mapping).read();
}

}  // namespace met
