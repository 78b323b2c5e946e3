#include "model/tlc/export_reader.hpp"

#include <fmt/core.h>

#include "model/met_event.hpp"
#include "model/tla_json.hpp"
#include "support/errors.hpp"

namespace met {

Digest identity_of(const std::vector<Digest>& variables) {
  return digest_bytes(
      {reinterpret_cast<const char*>(variables.data()), std::span(variables).size_bytes()});
}

bool ExportReader::read_line(std::string_view line) {
  constexpr std::string_view kWrapping = "Seq({";
  if (line.starts_with(kWrapping) && line.ends_with("})")) {
    line = line.substr(kWrapping.size(), line.size() - kWrapping.size() - 2);
  }
  if (!line.starts_with("<<\"met:")) return false;
  if (is_garbled_) return true;
  try {
    TlaText text(line);
    text.expect("<<");
    read_fields(text.quoted(), text);
    text.expect(">>");
    text.expect_end();
  } catch (const TlaError& error) {
    throw InputError(fmt::format(
        "{}: TLC printed a value that cannot be read: {}. Variables, events and MetState may hold "
        "only finite values that TLC lists in full",
        origin_, error.what()));
  }
  return true;
}

void ExportReader::read_fields(std::string_view kind, TlaText& text) {
  if (kind == "met:to") {
    Worker& worker = read_worker(text);
    if (!worker.source) text.fail("a step from no state");
    const uint32_t event = read_event(text);
    worker.target = read_changes(text, worker);
    builder_.add_transition(*worker.source, event, *worker.target);
  } else if (kind == "met:from") {
    Worker& worker = read_worker(text);
    worker.source = read_state(text);
    worker.source_variables = variables_;
  } else if (kind == "met:new") {
    const Worker& worker = read_worker(text);
    if (!worker.target) text.fail("a new state with no step");
    read_seen(text, *worker.target);
  } else if (kind == "met:worker") {
    text.expect(",");
    is_garbled_ = !workers_.try_emplace(std::string(text.word())).second;
  } else if (kind == "met:step") {
    const uint32_t source = read_state(text);
    const uint32_t event = read_event(text);
    builder_.add_transition(source, event, read_state(text));
  } else {
    const uint32_t state = read_state(text);
    if (kind == "met:initial") builder_.add_initial(state);
    read_seen(text, state);
  }
}

ExportReader::Worker& ExportReader::read_worker(TlaText& text) {
  text.expect(",");
  const auto worker = workers_.find(text.word());
  if (worker == workers_.end()) text.fail("an unknown worker");
  return worker->second;
}

uint32_t ExportReader::read_state(TlaText& text) {
  text.expect(",");
  text.expect("<<");
  variables_.clear();
  while (!text.accept(">>")) {
    variables_.push_back(text.digest());
    text.accept(",");
  }
  return builder_.state(identity_of(variables_));
}

uint32_t ExportReader::read_changes(TlaText& text, const Worker& worker) {
  text.expect(",");
  text.expect("<<");
  variables_ = worker.source_variables;
  for (Digest& variable : variables_) {
    if (!text.accept("0")) {
      text.expect("<<");
      variable = text.digest();
      text.expect(">>");
    }
    text.accept(",");
  }
  text.expect(">>");
  return builder_.state(identity_of(variables_));
}

uint32_t ExportReader::read_event(TlaText& text) {
  text.expect(",");
  TlaText again = text;
  const Digest digest = text.digest();
  if (const auto known = events_.find(digest); known != events_.end()) return known->second;
  return events_[digest] = builder_.event(declared_event(again.value(), nodes_, origin_));
}

void ExportReader::read_seen(TlaText& text, uint32_t state) {
  text.expect(",");
  text.expect("<<");
  text.expect("<<");
  expected_.states.clear();
  while (!text.accept(">>")) {
    TlaText again = text;
    const auto [entry, added] = node_states_.try_emplace(text.digest(), nullptr);
    if (added) {
      Value value = again.value();
      if (!is_unchecked(value)) entry.value() = builder_.value(std::move(value));
    }
    expected_.states.push_back(entry->second);
    text.accept(",");
  }
  const auto nodes = std::ssize(expected_.states);
  if (nodes < 1 || nodes > kMaxNodes || (nodes_ != 0 && nodes != nodes_)) {
    throw InputError(
        fmt::format("{}: MetNodes must be a constant from 1 to {}", origin_, kMaxNodes));
  }
  nodes_ = static_cast<int>(nodes);
  text.expect(",");
  expected_.quiet = text.accept("TRUE");
  if (!expected_.quiet && !text.accept("FALSE")) {
    throw InputError(origin_ + ": MetQuiet must be TRUE or FALSE");
  }
  text.expect(">>");
  builder_.expect(state, expected_);
}

}  // namespace met
