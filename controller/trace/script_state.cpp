#include <fmt/core.h>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/script_reader.hpp"

namespace met {
namespace {

constexpr int kNoAdder = -1;

int64_t number(std::string_view word) {
  const auto value = parse_integer(word);
  if (!value) throw InputError(fmt::format(R"("{}" is not an integer)", printable(word)));
  return *value;
}

Value::Array numbers(std::string_view word, size_t count) {
  Value::Array values;
  for (const std::string_view part : split(word, ',')) values.emplace_back(number(part));
  if (values.size() != count) {
    throw InputError(fmt::format(R"("{}" should be {} joined by commas)", printable(word),
                                 counted(count, "number")));
  }
  return values;
}

std::vector<std::string> fields(std::string_view text, size_t count, std::string_view form) {
  auto words = split_words(text).value_or(std::vector<std::string>());
  if (words.size() != count) {
    throw InputError(fmt::format(R"(expected "{}", not "{}")", form, printable(trimmed(text))));
  }
  return words;
}

Value::Array remove_vector(std::string_view word, int nodes) {
  return word == "n" ? Value::Array(nodes, 0) : numbers(word, nodes);
}

Value queue_state(std::string_view line, int nodes) {
  const auto words = fields(line, 4, "ADDER INITIAL INCREMENTS REMOVES");
  const bool present = words[0] != "n" || words[1] != "n" || words[2] != "n";
  const Value::Array removes = remove_vector(words[3], nodes);
  Value::Array elements;
  if (present || removes != Value::Array(nodes, 0)) {
    elements.emplace_back(Value::Object{{"id", "e"},
                                        {"present", present},
                                        {"adder", present ? number(words[0]) : kNoAdder},
                                        {"initial", present ? number(words[1]) : 0},
                                        {"increments", present ? number(words[2]) : 0},
                                        {"removes", removes}});
  }
  return Value::Object{{"elements", std::move(elements)}};
}

Value list_element(std::string_view text, int nodes) {
  const auto words = fields(text, 5, "ELEMENT ADDER VALUE STAMP REMOVES");
  Value::Array stamp;
  if (words[3] != "null") {
    stamp = numbers(words[3], 2);
    // The format counts this one replica from 0.
    stamp[1] = std::min<int64_t>(*stamp[1].integer(), INT32_MAX) + 1;
  }
  return Value::Object{{"id", std::to_string(number(words[0]))},
                       {"present", number(words[1]) != kNoAdder || !stamp.empty()},
                       {"adder", number(words[1])},
                       {"value", number(words[2])},
                       {"stamp", stamp},
                       {"removes", remove_vector(words[4], nodes)}};
}

}  // namespace

Value script_state(std::string_view line, int nodes, bool is_list) {
  if (!is_list) return queue_state(line, nodes);
  Value::Array elements;
  if (line != "n") {
    if (line.ends_with(';')) line.remove_suffix(1);
    for (const auto element : split(line, ';')) elements.push_back(list_element(element, nodes));
  }
  return Value::Object{{"elements", std::move(elements)}, {"unplaced", Value::Array()}};
}

}  // namespace met
