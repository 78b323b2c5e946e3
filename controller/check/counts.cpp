#include "check/counts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"

namespace met {
namespace {

// The result file has them all.
constexpr size_t kMaxListedPatterns = 12;
const std::vector<std::string> kStatesSeen{"none",     "empty",   "ignored", "expected ignored",
                                           "constant", "changing"};

template <typename Map>
Value object_from(const Map& map) {
  Value::Object members;
  for (const auto& [name, count] : map) members.push_back({name, count});
  return members;
}

uint64_t read_count(const Field& field) { return field.integer(0, INT64_MAX); }

std::string safe_text(const std::string& text) { return printable(text, SIZE_MAX); }

std::string listed(const std::map<std::string, uint64_t>& counts) {
  std::vector<std::string> parts;
  parts.reserve(counts.size());
  for (const auto& [name, count] : counts) parts.push_back(with_commas(count) + " " + name);
  return parts.empty() ? "none" : joined(parts, ", ");
}

std::string describe_requests(const RequestCounts& counts) {
  return fmt::format(
      "{} accepted, {} refused{}", with_commas(counts.accepted), with_commas(counts.refused),
      counts.unanswered != 0 ? fmt::format(", {} unanswered", with_commas(counts.unanswered)) : "");
}

}  // namespace

void Counts::add(const Counts& other) {
  for (const auto& [name, theirs] : other.requests) {
    RequestCounts& ours = requests[name];
    ours.accepted += theirs.accepted;
    ours.refused += theirs.refused;
    ours.unanswered += theirs.unanswered;
    ours.took_effect += theirs.took_effect;
    if (ours.refusal.empty()) ours.refusal = theirs.refusal;
  }
  for (const auto& [name, theirs] : other.operations) {
    OperationCounts& ours = operations[name];
    ours = {ours.ok + theirs.ok, ours.failed + theirs.failed, ours.unknown + theirs.unknown,
            ours.error.empty() ? theirs.error : ours.error};
  }
  for (const auto& [name, count] : other.roles) roles[name] += count;
  virtual_ns += other.virtual_ns;
  delivered += other.delivered;
  for (const auto& [name, count] : other.faults) faults[name] += count;
  for (const auto& [name, count] : other.comparisons) comparisons[name] += count;
  for (const auto& [port, is_used] : other.ports) ports[port] |= is_used;
  states = std::max(states, other.states);
  unjudged += other.unjudged;
  if (unjudged_example.empty()) unjudged_example = other.unjudged_example;
  is_whole &= other.is_whole;
}

Value to_value(const Counts& counts) {
  Value::Object requests;
  for (const auto& [name, each] : counts.requests) {
    requests.push_back({name, Value::Object{{"accepted", each.accepted},
                                            {"refused", each.refused},
                                            {"unanswered", each.unanswered},
                                            {"took_effect", each.took_effect},
                                            {"refusal", each.refusal}}});
  }
  Value::Object operations;
  for (const auto& [name, each] : counts.operations) {
    operations.push_back({name, Value::Object{{"ok", each.ok},
                                              {"fail", each.failed},
                                              {"info", each.unknown},
                                              {"error", each.error}}});
  }
  return Value::Object{{"requests", std::move(requests)},
                       {"operations", std::move(operations)},
                       {"roles", object_from(counts.roles)},
                       {"virtual_ms", counts.virtual_ns / 1'000'000},
                       {"delivered", counts.delivered},
                       {"faults", object_from(counts.faults)},
                       {"comparisons", object_from(counts.comparisons)},
                       {"ports", object_from(counts.ports)},
                       {"states", kStatesSeen[static_cast<size_t>(counts.states)]},
                       {"unjudged", counts.unjudged},
                       {"unjudged_example", counts.unjudged_example},
                       {"whole", counts.is_whole}};
}

Counts read_counts(const Field& field) {
  Counts counts{.delivered = read_count(field["delivered"]),
                .states = StatesSeen(field["states"].one_of(kStatesSeen)),
                .unjudged = read_count(field["unjudged"]),
                .unjudged_example = safe_text(field["unjudged_example"].text()),
                .is_whole = field["whole"].boolean()};
  for (const Field& each : field["requests"].members()) {
    counts.requests[safe_text(each.name())] = {
        read_count(each["accepted"]), read_count(each["refused"]), read_count(each["unanswered"]),
        read_count(each["took_effect"]), safe_text(each["refusal"].text())};
  }
  for (const Field& each : field.members_of("operations")) {
    counts.operations[safe_text(each.name())] = {read_count(each["ok"]), read_count(each["fail"]),
                                                 read_count(each["info"]),
                                                 safe_text(each["error"].text())};
  }
  for (const Field& each : field.members_of("roles"))
    counts.roles[safe_text(each.name())] = read_count(each);
  if (field.has("virtual_ms")) counts.virtual_ns = read_count(field["virtual_ms"]) * 1'000'000;
  for (const Field& each : field["faults"].members()) {
    counts.faults[safe_text(each.name())] = read_count(each);
  }
  for (const Field& each : field["comparisons"].members()) {
    counts.comparisons[safe_text(each.name())] = read_count(each);
  }
  for (const Field& each : field["ports"].members()) {
    counts.ports[safe_text(each.name())] = each.boolean();
  }
  return counts;
}

std::string describe(const Counts& counts) {
  std::string text = counts.is_whole ? "Checked:\n" : "Checked, in the part that was counted:\n";
  size_t shown = 0;
  for (const auto& [name, each] : counts.requests) {
    if (shown++ == kMaxListedPatterns) {
      text += fmt::format("  and {} of request\n",
                          counted(counts.requests.size() - kMaxListedPatterns, "more kind"));
      break;
    }
    text += fmt::format("  requests {}: {}\n", name, describe_requests(each));
  }
  for (const auto& [name, each] : counts.operations) {
    text += fmt::format("  operations {}: {} ok, {} not applied, {} unknown\n", name,
                        with_commas(each.ok), with_commas(each.failed), with_commas(each.unknown));
  }
  if (counts.virtual_ns != 0) {
    text += fmt::format("  virtual time: {} s\n", with_commas(counts.virtual_ns / 1'000'000'000));
  }
  if (!counts.roles.empty()) text += fmt::format("  changes of role: {}\n", listed(counts.roles));
  text += fmt::format("  messages delivered: {}\n", with_commas(counts.delivered));
  if (!counts.faults.empty()) text += fmt::format("  faults applied: {}\n", listed(counts.faults));
  return text + fmt::format("  comparisons: {}\n", listed(counts.comparisons));
}

}  // namespace met
