#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/graph_builder.hpp"
#include "model/tla_text.hpp"

namespace met {

// The identity of a state, from the digests of its variables in order.
Digest identity_of(const std::vector<Digest>& variables);

// Reads the lines that MetExport.tla prints into a graph, while TLC runs.
//
// It assumes that each line is whole and that one worker's lines keep their order. Those of
// different workers may interleave.
class ExportReader {
 public:
  // Messages name `origin`.
  explicit ExportReader(std::string origin) : origin_(std::move(origin)) {}

  // False for a line that is the specification's own. Throws InputError.
  bool read_line(std::string_view line);

  GraphBuilder& builder() { return builder_; }
  [[nodiscard]] int nodes() const { return nodes_; }
  // Two workers drew the same name, so what was read is of no use.
  [[nodiscard]] bool is_garbled() const { return is_garbled_; }

 private:
  struct Worker {
    std::vector<Digest> source_variables;
    std::optional<uint32_t> source;
    std::optional<uint32_t> target;
  };

  void read_fields(std::string_view kind, TlaText& text);
  Worker& read_worker(TlaText& text);
  uint32_t read_state(TlaText& text);
  uint32_t read_changes(TlaText& text, const Worker& worker);
  uint32_t read_event(TlaText& text);
  void read_seen(TlaText& text, uint32_t state);

  std::string origin_;
  GraphBuilder builder_;
  int nodes_ = 0;
  bool is_garbled_ = false;
  std::map<std::string, Worker, std::less<>> workers_;
  // Few differ, so each is converted once.
  DigestMap<uint32_t> events_;
  DigestMap<const Value*> node_states_;
  // Of the state that was read last.
  std::vector<Digest> variables_;
  Expectation expected_;
};

}  // namespace met
