// A system file, as docs/system-file.md describes it.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/dates.hpp"
#include "system/words.hpp"
#include "system/workload.hpp"
#include "trace/pointer.hpp"
#include "trace/value.hpp"

namespace met {

struct Framing {
  enum class Kind : uint8_t { kBurst, kResp, kLines, kMqtt, kHttp, kLength };
  enum class Counts : uint8_t { kRest, kField, kAll };

  Kind kind = Kind::kBurst;
  // The rest is for kLength.
  size_t offset = 0;
  size_t width = 4;
  bool big_endian = true;
  Counts counts = Counts::kRest;
};

struct LinkRule {
  // The port connected to; 0 matches any.
  int port = 0;
  Framing framing;
  bool fifo = true;
  bool ignore_leftovers = false;
  // Its data may be dropped and duplicated, which TCP never does.
  bool lossy = false;
  // A message also waits for all to the same node that were sent before it and led to it.
  bool causal = false;
};

struct ClientSettings {
  enum class Protocol : uint8_t { kResp, kLines, kHttp, kRaw, kNone };

  Protocol protocol = Protocol::kResp;
  // A reply that starts with this is a refusal too.
  std::string refusal;
};

struct SetupStep {
  // Empty for a step that only lets time pass.
  Words request;
  std::optional<Template> until;
  int64_t run_ns = 0;
};

struct NodeSettings {
  Words command;
  std::map<std::string, Template> environment;
  std::map<std::string, Words> files;
  // 0 takes the first port that the node listens on.
  Template port{"${7000 + node}", "the default port"};
  ClientSettings client;
  std::vector<SetupStep> setup;
};

struct Action {
  std::vector<std::string> parameters;
  Words request;
  // By parameter, then by the argument's text.
  std::map<std::string, std::map<std::string, Template>> replacements;
  std::string place;
};

struct Inspection {
  // One with no name, or several whose replies make an object.
  std::vector<std::pair<std::string, Words>> requests;
  // Sent first on each connection that is opened for it, such as a login.
  std::vector<Words> setup;
  // Even an empty one says that the connection needs nothing else.
  bool has_setup = false;
  bool parse_as_json = true;
  Pointer select;
  std::vector<Pointer> ignore;
};

struct System {
  // As the user gave it.
  std::string path;
  // Absolute.
  std::string folder;
  // Defaults with `--set` applied, and "here" and "tools".
  Names variables;
  // Those of them that are a number or a boolean where any JSON may stand.
  std::map<std::string, Value> typed_variables;

  int node_count = 1;
  // One that serves any number of nodes, or one for each.
  std::vector<NodeSettings> nodes;
  bool nodes_are_listed = false;

  std::vector<LinkRule> links;
  std::map<std::string, Action> actions;
  Inspection inspection;
  Words adapter;
  Words checker;
  std::optional<Workload> workload;
  // None for a reset by restart.
  // With none, a reset starts the nodes again, or copies a snapshot of their start.
  std::vector<Words> reset_requests;
  bool resets_by_snapshot = true;
  uint64_t restart_every = 100'000;

  uint64_t seed = 1;
  // The file's, and that of --start-time.
  std::optional<Date> start_time;
  std::optional<Date> forced_start_time;
  std::optional<int32_t> pinned_rand;
  int64_t timeout_ns = 10'000'000'000;
  int64_t start_within_ns = 60'000'000'000;
  // Traces begin once every node is first idle: nothing is awaited, set up or delivered.
  bool hold_from_start = false;
  // A node that ends is no crash.
  bool may_exit = false;

  // The whole file as written, which checkpoints identify it by. Other layers read their sections
  // from it through `Variables`.
  Value document;
  // The "model" section with variables filled in, or null. A text that is one whole reference
  // stays, as it may mean a variable of the model. If the model has none of that name, it means
  // the member of `model_variables`.
  Value model;
  Value model_variables;

  // Safe lines about settings that have no effect.
  std::vector<std::string> warnings;
};

// `overrides` are NAME=VALUE. Throws InputError.
System load_system(const std::string& path, const std::vector<std::string>& overrides);

// When the nodes' calendars start for a trace that names this time, or none. Nothing is the
// default.
inline std::optional<Date> start_time_for(const System& system, std::optional<Date> of_trace) {
  if (system.forced_start_time) return system.forced_start_time;
  return of_trace ? of_trace : system.start_time;
}

Framing read_framing(const Field& field);
ClientSettings read_client(const Field& field);

}  // namespace met
