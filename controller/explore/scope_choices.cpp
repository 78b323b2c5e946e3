// Reads what each word or argument of a request may be.
#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "explore/scope_fields.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"
#include "trace/bytes.hpp"

namespace met {
namespace {

// Variables are filled in here, once. What depends on the schedule is left as a sum.
class ChoiceReader {
 public:
  ChoiceReader(const ScopeReader& reader, RequestPattern& pattern)
      : variables_(reader.variables), warnings_(reader.scope.warnings), pattern_(pattern) {}

  void read_arguments(const Field& field) {
    for (const Field& argument : field.items()) add_choices(argument, false);
  }

  void read_words(const Field& field) {
    if (field.value().array() != nullptr) {
      for (const Field& word : field.items()) add_choices(word, true);
    } else {
      for (const std::string& word : split_template(field)) {
        pattern_.choices.push_back({read_word(word, field)});
      }
    }
    if (pattern_.choices.empty()) field.fail("the request is empty");
  }

 private:
  [[nodiscard]] bool is_of_schedule(std::string_view name) const {
    return name == "request" || name == "earlier" || name == "node" ||
           (name == "length" && pattern_.length);
  }

  // Of a text that is one reference and no more.
  static std::optional<std::vector<Term>> whole_terms(const Value& value) {
    if (value.text() == nullptr) return std::nullopt;
    const std::vector<TextPiece> pieces = pieces_of(*value.text());
    if (pieces.size() != 1 || pieces[0].kind != TextPiece::Kind::kReference) return std::nullopt;
    return terms_of(pieces[0].expression());
  }

  [[nodiscard]] bool depends_on_schedule(const std::vector<Term>& terms) const {
    return std::ranges::any_of(terms, [&](const Term& term) { return is_of_schedule(term.name); });
  }

  void require_known(const std::vector<Term>& terms, const Field& field) const {
    for (const Term& term : terms) {
      // `evaluate` has better words for what is not even a name.
      if (!can_be_name(term.name) || is_of_schedule(term.name) || parse_integer(term.name) ||
          has_value(term.name, variables_.names())) {
        continue;
      }
      if (term.name == "length") {
        field.fail(R"(${length} needs the request to say of what, as in "length": "/items")");
      }
      std::vector<std::string> known{"request", "earlier", "node"};
      for (const auto& entry : variables_.names()) known.push_back(entry.first);
      field.fail(
          fmt::format("${{{}}} is none of ${{request}}, ${{earlier}}, ${{node}} and the "
                      "variables. {}",
                      printable(term.name), suggestion(term.name, known)));
    }
  }

  RequestSum read_sum(const std::vector<Term>& terms, const Field& field) {
    require_known(terms, field);
    RequestSum sum;
    std::vector<Term> fixed{{"0"}, {"0"}};
    for (const Term& term : terms) {
      const int sign = term.is_subtracted ? -1 : 1;
      if (term.name == "request") sum.requests += sign;
      if (term.name == "earlier") sum.earliers += sign;
      if (term.name == "node") sum.nodes += sign;
      if (term.name == "length" && pattern_.length) sum.lengths += sign;
      if (!is_of_schedule(term.name)) fixed.push_back(term);
    }
    sum.constant = *parse_integer(evaluate(fixed, variables_.names(), field.place()));
    if (sum.can_overflow()) field.fail("this sum may not fit into 64 bits. Use smaller numbers");
    if (sum.earliers != 0 && variables_.names().contains("earlier")) {
      field.warn(warnings_, R"(${earlier} is an earlier request here, and not the variable )"
                            R"("earlier". Rename the variable)");
    }
    return sum;
  }

  // `outline` gets the text with an x for each value, which shows what the template alone says.
  RequestText read_text(const std::string& written, const Field& field, std::string& outline) {
    RequestText text;
    const auto add = [&](std::string_view part, std::string_view in_outline) {
      variables_.limit().spend(part.size(), field.place());
      text.end += part;
      outline += in_outline;
    };
    const auto add_sum = [&](const RequestSum& sum) {
      text.parts.push_back({std::exchange(text.end, {}), sum});
      pattern_.gives_name |= sum.requests != 0;
      outline += 'x';
    };
    std::vector<TextPiece> pieces = pieces_of(written);
    for (size_t i = 0; i < pieces.size(); ++i) {
      const TextPiece& piece = pieces[i];
      if (piece.kind == TextPiece::Kind::kPlain) {
        add(piece.text, piece.text);
      } else if (piece.kind == TextPiece::Kind::kUnclosed) {
        field.fail(fmt::format(R"("{}" lacks a closing }})", printable(written)));
      } else if (piece.kind == TextPiece::Kind::kEscape) {
        // $${request} is a dollar and a number, as in the lengths of RESP.
        const std::string_view next = i + 1 < pieces.size() ? pieces[i + 1].text : "";
        const size_t end = next.find('}');
        if (end == std::string_view::npos || !is_of_schedule(next.substr(0, end))) {
          add("${", "${");
          continue;
        }
        add("$", "$");
        add_sum(read_sum(terms_of(next.substr(0, end)), field));
        pieces[i + 1].text.remove_prefix(end + 1);
      } else if (const auto terms = terms_of(piece.expression()); depends_on_schedule(terms)) {
        add_sum(read_sum(terms, field));
      } else {
        require_known(terms, field);
        add(evaluate(terms, variables_.names(), field.place()), "x");
      }
    }
    return text;
  }

  // As in an action, the template alone says which words are HTTP headers.
  RequestChoice read_word(const std::string& written, const Field& field) {
    std::string outline;
    RequestText text = read_text(written, field, outline);
    const bool may_be_header = !pattern_.http_nodes.empty() && pattern_.choices.size() >= 2;
    const std::string example = text.fill({});
    if (may_be_header && is_http_header(outline) && !is_http_header(example)) {
      field.fail(fmt::format(
          R"(with its value, "{}" is not one HTTP header. Put such a value in the body)",
          printable(example)));
    }
    text.is_http_body = may_be_header && !is_http_header(outline) && is_http_header(example);
    return text;
  }

  RequestChoice read_argument(const Field& field) {
    const auto terms = whole_terms(field.value());
    std::string outline;
    RequestText text = read_text(*field.value().text(), field, outline);
    if (!terms) return text;
    if (!text.parts.empty()) return RequestRange{text.parts[0].sum, text.parts[0].sum};
    const bool is_number = is_sum(*terms) || parse_integer(terms->front().name);
    return is_number ? Value(*parse_integer(text.end)) : field.data();
  }

  // Nothing if it is no integer.
  std::optional<RequestSum> read_range_end(const Field& field) {
    if (const int64_t* number = field.value().integer()) return RequestSum{.constant = *number};
    const auto terms = whole_terms(field.value());
    if (!terms) return std::nullopt;
    if (is_sum(*terms) || depends_on_schedule(*terms)) return read_sum(*terms, field);
    const auto number = parse_integer(field.setting());
    if (!number) return std::nullopt;
    return RequestSum{.constant = *number};
  }

  std::optional<RequestRange> read_range(const Field& field) {
    if (!field.has("from") || !field.has("to") || field.members().size() != 2) return std::nullopt;
    const auto from = read_range_end(field["from"]);
    const auto to = read_range_end(field["to"]);
    if (!from || !to) {
      // A number at one end shows that a range was meant, and a variable has spoilt it.
      const Field other = field[from ? "to" : "from"];
      if ((from || to) && whole_terms(other.value())) {
        static_cast<void>(other.integer(INT64_MIN, INT64_MAX));
      }
      const auto is_digits = [&](const char* key) {
        const std::string* text = field[key].value().text();
        return text != nullptr && parse_integer(*text);
      };
      if ((from || is_digits("from")) && (to || is_digits("to"))) {
        field.warn(warnings_, R"(this is one value and no range, as "from" or "to" is a string. )"
                              "Take the quotes off the number, or write the whole as a string");
      }
      return std::nullopt;
    }
    if (from->earliers != 0 || to->earliers != 0) {
      field.fail("${earlier} is many numbers, so it cannot be the end of a range");
    }
    if (from->requests == to->requests && from->nodes == to->nodes &&
        from->lengths == to->lengths && from->constant > to->constant) {
      field.fail(R"(this range is empty, as "from" is above "to". To send the object itself, )"
                 "write it as a string");
    }
    return RequestRange{*from, *to};
  }

  RequestChoice read_choice(const Field& field, bool is_word) {
    if (const std::string* text = field.value().text()) {
      return is_word ? read_word(*text, field) : read_argument(field);
    }
    if (const auto range = read_range(field)) return *range;
    if (is_word && field.has("bytes") && field.members().size() == 1 &&
        field["bytes"].value().text() != nullptr) {
      return read_word(read_bytes(field.as_written()), field);
    }
    return field.data();
  }

  void add_choices(const Field& field, bool is_word) {
    std::vector<RequestChoice> choices;
    for (const Field& choice : field.one_or_many()) choices.push_back(read_choice(choice, is_word));
    if (choices.empty()) field.fail("a list of choices is empty");
    pattern_.choices.push_back(std::move(choices));
  }

  Variables& variables_;
  std::vector<std::string>& warnings_;
  RequestPattern& pattern_;
};

}  // namespace

void read_words(const Field& field, const ScopeReader& reader, RequestPattern& pattern) {
  ChoiceReader(reader, pattern).read_words(field);
}

void read_arguments(const Field& field, const ScopeReader& reader, RequestPattern& pattern) {
  ChoiceReader(reader, pattern).read_arguments(field);
}

}  // namespace met
