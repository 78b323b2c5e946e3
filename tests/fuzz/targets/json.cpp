// JSON, and the small languages inside its strings. The input is a value, and what to apply to it.
#include <algorithm>

#include "trace/json.hpp"

#include <nlohmann/json.hpp>

#include "harness.hpp"
#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/condition.hpp"

namespace met::fuzz {
namespace {

const std::string kOrigin = "input";

std::optional<Value> read_value(std::string_view text) {
  const bool is_json = text.find('\0') == text.npos && nlohmann::json::accept(text, true);
  try {
    return parse_json(text, kOrigin);
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    require(message.starts_with(kOrigin + ":"), "a refusal names the file");
    require(!is_json || message.find("not JSON") == message.npos, "JSON is never called not JSON");
    require_safe_for_terminal(message);
    return std::nullopt;
  }
}

void check_writing(const Value& value) {
  for (const auto write : {to_json, to_canonical_json, to_spaced_json, to_pretty_json}) {
    const std::string text = write(value);
    require(nlohmann::json::accept(text), "what is written is strict JSON");
    require(parse_json(text, kOrigin) == value, "what is written reads back the same");
  }
}

void check_pair(const Value& value, const Value& other) {
  const bool is_equal = value == other;
  require(is_equal == differences(value, other).empty(), "only unequal values have differences");
  require(is_equal == (to_canonical_json(value) == to_canonical_json(other)),
          "only equal values have one canonical text");
  const Field field(other, "other", kOrigin);
  if (Pointer pointer; accepts([&] { pointer = read_pointer(field); })) {
    require(to_string(pointer) == *other.text(), "a pointer is written as it was read");
    Value rest = value;
    const bool has_matched = drop(rest, pointer);
    require(has_matched || rest == value, "a pattern that matches nothing drops nothing");
    require(has_matched || pointer.empty() || follow(value, pointer) == nullptr,
            "a pattern matches the place that it spells");
  }
  if (std::vector<Condition> read; accepts([&] { read = read_conditions(field); })) {
    const Value written = to_value(read);
    const std::vector<Condition> again = read_conditions({written, "written", kOrigin});
    const auto means_the_same = [&](const Condition& one, const Condition& other) {
      return evaluate(one, value).breach == evaluate(other, value).breach;
    };
    require(std::ranges::equal(read, again, means_the_same), "written conditions mean the same");
  }
  accepts([&] { read_bytes(field); });
}

void check_text(std::string_view text) {
  const Value bytes = parse_json(to_json(bytes_to_value(text)), kOrigin);
  require((bytes.text() != nullptr ? *bytes.text() : read_bytes({bytes, "bytes", kOrigin})) == text,
          "any bytes survive JSON");
  if (const auto duration = parse_duration(text)) {
    require(parse_duration(format_duration(*duration)) == duration, "a duration reads back");
  }
  const auto words = split_words(text);
  require(words || text.find_first_of("'\"") != text.npos, "only a quote can be left open");
  require(printable(text).find('\n') == std::string::npos, "printable text is one line");
  require_safe_for_terminal(printable(text));
}

}  // namespace

bool check(std::string_view input) {
  const auto [first, second] = two_parts(input);
  check_text(second);
  const auto value = read_value(first);
  if (!value) return false;
  check_writing(*value);
  if (const auto other = read_value(second)) check_pair(*value, *other);
  return true;
}

Texts seeds() {
  const std::string value =
      R"({"a": [1, -2.5e3, {"b/~": null},], /* c */ "t": "\u00e9\ud83d\ude00\n", "n": "7"} // d)";
  Texts all{sample("examples/crdt-server/rwf-list.json"), "[18446744073709551616, 0.1, true]"};
  for (const char* other :
       {R"("/a/2/b~1~0")", R"("/**/*/0")", R"({"bytes": "MQTT\\x04"})", "1.5s", "set 'a b' \"\\n\"",
        R"([{"at": "/a/*", "differs": 3}, {"at": "/n", "at_least": 2}, {"contains": "t"}])",
        R"({"at": "/a/0", "one_of": [1, 2]})", R"({"a": [1, 2], "t": {}})"}) {
    all.push_back(value + "\f" + other);
  }
  return all;
}

std::string_view dictionary() {
  return R"(true false null \u0000 \ud800 /* */ // /** /* ~0 ~1 "equals": "at_most": "at": 1e18 )"
         "9223372036854775807 9007199254740992 100000h ms us ns \xc2\xa0 \f";
}

}  // namespace met::fuzz
