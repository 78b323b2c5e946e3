// A message is the array: KIND ID VALUE ORIGIN COUNTERS TIME POSITION. Counters, and the numbers
// and replicas of a position's digits, are joined by commas.
#include "operation.hpp"

#include <algorithm>
#include <array>

#include "text.hpp"

namespace crdt {
namespace {

constexpr std::array<std::string_view, 3> kKindNames = {"add", "change", "remove"};
constexpr size_t kMessageWords = 7;
constexpr size_t kMaxIdBytes = 64;

void append_numbers(std::string& out, const auto& numbers) {
  std::string joined;
  for (const int64_t number : numbers) {
    if (!joined.empty()) joined += ',';
    append_number(joined, number);
  }
  resp::append_bulk(out, joined);
}

bool parse_counters(std::string_view text, Counters& counters) {
  while (!text.empty()) {
    const size_t end = std::min(text.find(','), text.size());
    const auto number = parse_number(text.substr(0, end));
    if (!number || *number < 0) return false;
    counters.push_back(*number);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return true;
}

bool parse_position(std::string_view text, Position& position) {
  Counters flat;
  if (!parse_counters(text, flat) || flat.size() % 2 != 0) return false;
  for (size_t i = 0; i < flat.size(); i += 2) position.push_back({flat[i], flat[i + 1]});
  return true;
}

}  // namespace

bool is_valid_id(std::string_view id) {
  const auto is_plain = [](char byte) {
    return byte > ' ' && byte <= '~' && byte != '"' && byte != '\\';
  };
  return !id.empty() && id.size() <= kMaxIdBytes && std::ranges::all_of(id, is_plain);
}

void append_message(std::string& out, const Operation& operation) {
  Counters flat_position;
  for (const Digit& digit : operation.position) {
    flat_position.insert(flat_position.end(), {digit.number, digit.replica});
  }
  resp::append_array_header(out, kMessageWords);
  resp::append_bulk(out, kKindNames.at(static_cast<size_t>(operation.kind)));
  resp::append_bulk(out, operation.id);
  append_numbers(out, std::array{operation.value});
  append_numbers(out, std::array{operation.origin});
  append_numbers(out, operation.counters);
  append_numbers(out, std::array{operation.time});
  append_numbers(out, flat_position);
}

std::optional<Operation> parse_message(const resp::Words& words, int replicas) {
  if (words.size() != kMessageWords) return std::nullopt;
  const auto* kind = std::ranges::find(kKindNames, words[0]);
  const auto value = parse_number(words[2]);
  const auto origin = parse_number(words[3]);
  const auto time = parse_number(words[5]);
  if (kind == kKindNames.end() || !is_valid_id(words[1]) || !value || !time) return std::nullopt;
  if (!origin || *origin < 1 || *origin > replicas) return std::nullopt;

  Operation operation{.kind = static_cast<Operation::Kind>(kind - kKindNames.begin()),
                      .id = std::string(words[1]),
                      .value = *value,
                      .origin = static_cast<int>(*origin),
                      .time = *time};
  operation.counters.reserve(replicas);
  if (!parse_counters(words[4], operation.counters)) return std::nullopt;
  if (std::ssize(operation.counters) != replicas) return std::nullopt;
  if (!parse_position(words[6], operation.position)) return std::nullopt;
  return operation;
}

}  // namespace crdt
