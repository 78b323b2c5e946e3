// Reads the dot that TLC writes, one statement a line, and not the whole of that language.
#include <fmt/core.h>

#include <algorithm>

#include "model/foreign/readers.hpp"
#include "model/foreign/tlc_labels.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

std::string unescaped(std::string_view label) {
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
    if (name == "label") attributes.label = unescaped(value);
    if (name == "style") attributes.is_filled = value == "filled";
    if (name == "style") attributes.is_dashed = value == "dashed";
    if (name == "fillcolor") attributes.has_fill_colour = true;
    text.accept(",");
  }
  return attributes;
}

class DotReader {
 public:
  DotReader(InputFile& file, const ModelMapping& mapping) : file_(file), mapping_(mapping) {}

  Graph read() {
    read_statements();
    if (!builder_.has_initial()) fail(file_.line_number(), "the graph has no initial state");
    std::ranges::stable_sort(edges_, {}, &Edge::source);
    Value before;
    for (size_t i = 0; i < edges_.size(); ++i) {
      const Edge& edge = edges_[i];
      const State& source = state_of(edge.source, edge.line);
      const State& target = state_of(edge.target, edge.line);
      if (i == 0 || edges_[i - 1].source != edge.source) before = parsed(source).variables;
      ForeignStep step{.variables = parsed(target).variables, .line = edge.line};
      read_action_label(edge.label, step, file_.name());
      builder_.add_transition(source.number, builder_.event(mapping_.event(before, step)),
                              target.number);
    }
    return builder_.finish(mapping_.nodes(), false);
  }

 private:
  // As text, which takes a tenth of the memory of its values.
  struct State {
    std::string label;
    size_t line = 0;
    uint32_t number = 0;
  };
  // It may come before the states that it joins.
  struct Edge {
    uint64_t source = 0;
    uint64_t target = 0;
    std::string label;
    size_t line = 0;
  };

  [[noreturn]] void fail(size_t line, std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", file_.name(), line, problem));
  }

  void read_statements() {
    int64_t open_braces = 0;
    while (const auto line = file_.next_line()) {
      TlaText text(*line);
      if (text.peek() != '-' && (text.peek() < '0' || text.peek() > '9')) {
        if (line->find("->") != std::string_view::npos) {
          fail(file_.line_number(), "the line does not start with a state's fingerprint");
        }
        open_braces += std::ranges::count(*line, '{') - std::ranges::count(*line, '}');
        continue;
      }
      try {
        read_statement(text);
      } catch (const TlaError& error) {
        fail(file_.line_number(), error.what());
      }
    }
    if (open_braces != 0) fail(file_.line_number(), "the graph is cut short: a } is missing");
  }

  static uint64_t read_fingerprint(TlaText& text) {
    const auto number = parse_integer(text.word());
    if (!number) text.fail("a state must be named by its fingerprint");
    return static_cast<uint64_t>(*number);
  }

  void read_statement(TlaText& text) {
    const uint64_t source = read_fingerprint(text);
    const auto target = text.accept("->") ? std::optional(read_fingerprint(text)) : std::nullopt;
    Attributes attributes = read_attributes(text);
    text.accept(";");
    text.expect_end();
    if (!target) return add_state(source, std::move(attributes));
    // TLC dashes the stuttering steps that it adds to every state.
    if (attributes.is_dashed && source == *target) return;
    edges_.push_back({source, *target, std::move(attributes.label), file_.line_number()});
  }

  void add_state(uint64_t fingerprint, Attributes attributes) {
    State state{.label = std::move(attributes.label), .line = file_.line_number()};
    TlaState printed = parsed(state);
    // Fingerprints differ from run to run, and the order of variables from release to release.
    Digest identity;
    for (size_t i = 0; i < printed.digests.size(); ++i) {
      const Digest variable =
          chained(digest_bytes((*printed.variables.object())[i].key), printed.digests[i]);
      identity = {identity.low + variable.low, identity.high + variable.high};
    }
    state.number = builder_.state(identity);
    const ForeignStep step{.variables = std::move(printed.variables), .line = state.line};
    builder_.expect(state.number, mapping_.expectation(step, builder_));
    // A colour marks a state beyond the constraints.
    if (attributes.is_filled && !attributes.has_fill_colour) builder_.add_initial(state.number);
    states_.try_emplace(fingerprint, std::move(state));
  }

  [[nodiscard]] TlaState parsed(const State& state) const {
    return read_printed_state(state.label, file_.name(), state.line, true);
  }

  [[nodiscard]] const State& state_of(uint64_t fingerprint, size_t line) const {
    const auto found = states_.find(fingerprint);
    if (found == states_.end()) {
      fail(line, fmt::format("there is no state {}", static_cast<int64_t>(fingerprint)));
    }
    return found->second;
  }

  InputFile& file_;
  const ModelMapping& mapping_;
  GraphBuilder builder_;
  FlatMap<uint64_t, State> states_;
  std::vector<Edge> edges_;
};

}  // namespace

Graph read_tlc_dot(InputFile& file, const ModelMapping& mapping) {
  // Under a VIEW a state shows the event of only one of the transitions into it.
  if (!mapping.maps_events()) {
    throw InputError(file.name() + R"(: a dot file needs "events" in the "model" section. For a )"
                                   "specification that extends Met, use `met-intercept model`");
  }
  return DotReader(file, mapping).read();
}

}  // namespace met
