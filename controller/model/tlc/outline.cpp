#include "model/tlc/outline.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/tlc/tokens.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// So that looking one up stays cheap.
constexpr size_t kMaxNames = 1000;

void append(std::vector<std::string>& names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
}

// Any text may come before the dashes that start the module.
size_t module_start(std::string_view text, const std::string& origin) {
  for (size_t at = text.find("----"); at != std::string_view::npos; at = text.find("----", at)) {
    const size_t dashes = at;
    at = std::min(text.find_first_not_of("- \t", at), text.size());
    if (text.substr(at).starts_with("MODULE")) return dashes;
  }
  throw InputError(origin + ": no TLA+ module starts here, with a line like ---- MODULE Name ----");
}

class OutlineReader {
 public:
  OutlineReader(Tokens tokens, std::string origin)
      : tokens_(std::move(tokens)), origin_(std::move(origin)) {}

  Outline read() {
    tokens_.accept("----");
    tokens_.accept("MODULE");
    if (!tokens_.peek().is_word()) fail("the module has no name");
    outline_.name = tokens_.take().text;
    std::string_view previous;
    int open_lets = 0;
    for (int depth = 1; depth > 0 && !tokens_.at_end();) {
      const Token token = tokens_.take();
      depth += (token.text == "MODULE" ? 1 : 0) - (token.text == "====" ? 1 : 0);
      open_lets += (token.text == "LET" ? 1 : 0) - (token.text == "IN" && open_lets > 0 ? 1 : 0);
      // A proof may declare names of its own.
      const bool is_own = depth == 1 && open_lets == 0 && previous != "NEW" &&
                          previous != "ASSUME" && previous != ",";
      if (token.text == "EXTENDS") read_names(is_own ? outline_.extended : outline_.instanced);
      if (token.text == "INSTANCE")
        read_instance(is_own && previous != "==" && previous != "LOCAL");
      if (is_own && token.is_word()) read_declaration(token.text);
      previous = token.text;
    }
    return std::move(outline_);
  }

 private:
  [[noreturn]] void fail(std::string_view problem) const {
    throw InputError(fmt::format("{}:{}: {}", origin_, tokens_.peek().line, problem));
  }

  void add_name(std::vector<std::string>& names, std::string_view name) const {
    if (names.size() == kMaxNames) {
      fail(fmt::format("a module may declare at most {} of one kind", counted(kMaxNames, "name")));
    }
    names.emplace_back(name);
  }

  void read_instance(bool is_included) {
    if (!tokens_.peek().is_word()) return;
    add_name(outline_.instanced, tokens_.take().text);
    if (is_included) outline_.included.push_back(outline_.instanced.back());
  }

  void read_declaration(std::string_view word) {
    if (word == "CONSTANT" || word == "CONSTANTS") return read_names(outline_.constants);
    if (word == "VARIABLE" || word == "VARIABLES") return read_names(outline_.variables);
    if (tokens_.peek(parameters_size()).text != "==") return;
    outline_.definitions.emplace(word);
    if (word == "MetDefaults") read_defaults();
    if (word == "MetInvariants") read_invariants();
  }

  // Parameters nest no deeper than F(G(_)). Stopping there keeps the whole walk linear.
  [[nodiscard]] size_t parameters_size() const {
    if (tokens_.peek().text != "(") return 0;
    size_t size = 1;
    for (int depth = 1; depth > 0; depth += tokens_.peek(size++).change_of_depth()) {
      if (depth > 2 || tokens_.peek(size).text.empty()) return 0;
    }
    return size;
  }

  void read_names(std::vector<std::string>& names) {
    while (tokens_.peek().is_word()) {
      add_name(names, tokens_.take().text);
      if (tokens_.peek().text == "(") tokens_.take_group();
      if (!tokens_.accept(",")) return;
    }
  }

  void read_defaults() {
    constexpr const char* kShape = "write MetDefaults out as a record, like [Replicas |-> 2]";
    if (!tokens_.accept("==") || !tokens_.accept("[")) fail(kShape);
    for (bool starts_field = true; !tokens_.at_end() && !tokens_.accept("]");) {
      if (starts_field && tokens_.peek(1).text == "|->") {
        add_name(outline_.defaults, tokens_.peek().text);
      }
      starts_field = tokens_.take_group().front().text == ",";
    }
    if (outline_.defaults.empty()) fail(kShape);
  }

  void read_invariants() {
    constexpr const char* kShape = "write MetInvariants out as a tuple of names, like <<TypeOK>>";
    if (!tokens_.accept("==") || !tokens_.accept("<<")) fail(kShape);
    while (tokens_.peek().is_word()) {
      add_name(outline_.invariants, tokens_.take().text);
      if (!tokens_.accept(",")) break;
    }
    // More after the tuple could add invariants, which would go unchecked.
    if (!tokens_.accept(">>") || tokens_.peek().text.starts_with('\\')) fail(kShape);
  }

  Tokens tokens_;
  std::string origin_;
  Outline outline_;
};

}  // namespace

void Outline::inherit_declarations(const Outline& other) {
  append(constants, other.constants);
  append(variables, other.variables);
}

void Outline::inherit_definitions(const Outline& other) {
  append(defaults, other.defaults);
  append(invariants, other.invariants);
  definitions.insert(other.definitions.begin(), other.definitions.end());
}

Outline outline_of(std::string_view text, const std::string& origin) {
  const size_t start = module_start(text, origin);
  const auto lines_before = std::ranges::count(text.substr(0, start), '\n');
  return OutlineReader(Tokens(text.substr(start), static_cast<int>(lines_before) + 1), origin)
      .read();
}

bool has_algorithm(std::string_view text) {
  for (size_t at = text.find("--"); at != std::string_view::npos; at = text.find("--", at + 1)) {
    std::string_view rest = text.substr(at + 2);
    if (rest.starts_with("fair"))
      rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n", 4), rest.size()));
    if (rest.starts_with("algorithm") && trimmed(rest.substr(9, 1)).empty()) return true;
  }
  return false;
}

}  // namespace met
