// The records of what nodes did.

#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/message.hpp"
#include "support/flat_map.hpp"

namespace met {

// Each step of a history can cost an execution of all before it, which only short ones repay. It
// also keeps what a link carries in a trace under its send window.
inline constexpr int kMaxSharedSteps = 100;

// Indexes of the tables below. 0 is none, or not known yet.
using HistoryId = uint32_t;
using InputId = uint32_t;
using OutcomeId = uint32_t;
using InspectionId = uint32_t;

// Bytes arriving on a connection that exists from the start.
struct LocalInput {
  uint32_t connection = 0;
  bool is_request = false;
  std::string bytes;
};

// What came of one input.
struct Outcome {
  struct Sent : Envelope {
    InputId input = 0;
  };

  enum class Kind : uint8_t {
    // Whole messages on existing connections, and one reply to a request. Only this is shared.
    kRegular,
    kIrregular,
    kCrashOrHang,
  };

  // Packed as in outputs.hpp.
  std::string outputs;
  Kind kind = Kind::kIrregular;
  std::optional<std::string> reply;
  bool refused = false;
  std::vector<Sent> sent;
};

// What an inspection showed.
struct RecordedInspection {
  // Of all its requests.
  std::string outputs;
  // Nothing if it showed no state.
  std::optional<Digest> state;
  // It gave one reply to each request and did nothing else.
  bool is_regular = false;
  bool is_crash_or_hang = false;
};

struct History {
  HistoryId parent = 0;
  InputId input = 0;
  OutcomeId outcome = 0;
  InspectionId inspection = 0;
  uint8_t node = 0;
  bool is_wanted = false;
  bool wants_inspection = false;
  // A history that extends it is wanted, and executing that executes this.
  bool is_on_the_way = false;
};

// Stores each distinct entry once.
template <typename Entry>
class Interned {
 public:
  Interned() { entries_.emplace_back(); }

  const Entry& operator[](uint32_t id) const { return entries_[id]; }
  [[nodiscard]] uint32_t find(std::string_view key) const {
    const auto known = ids_.find(key);
    return known != ids_.end() ? known->second : 0;
  }
  uint32_t add(std::string_view key, Entry entry) {
    // The key, about as much again in the entry, and the fixed parts.
    bytes_ += (3 * key.size()) + sizeof(Entry) + 128;
    entries_.push_back(std::move(entry));
    return ids_[std::string(key)] = static_cast<uint32_t>(entries_.size() - 1);
  }
  [[nodiscard]] size_t bytes() const { return bytes_; }

 private:
  std::vector<Entry> entries_;
  FlatMap<std::string, uint32_t> ids_;
  size_t bytes_ = 0;
};

// What nodes did, by their own inputs so far: a tree for each node, whose root is the start. A step
// that was executed once stands for every trace in which that node has the same history.
//
// It assumes that nodes repeat themselves and that their reset is complete, which the guard checks.
// References into it hold until something is added.
class Histories {
 public:
  explicit Histories(int nodes);

  // The history with no input. Nodes count from 1.
  static HistoryId root(int node) { return static_cast<HistoryId>(node); }
  History& operator[](HistoryId id) { return histories_[id]; }
  // The steps of a history, oldest first.
  void path_of(HistoryId id, std::vector<HistoryId>& path) const;

  HistoryId extend(HistoryId parent, InputId input);
  [[nodiscard]] HistoryId find(HistoryId parent, InputId input) const;

  InputId input_for(uint32_t connection, bool is_request, std::string_view bytes);
  [[nodiscard]] const LocalInput& input(InputId id) const { return inputs_[id]; }

  // Keyed by `key_for` the node and its outputs.
  Interned<Outcome> outcomes;
  Interned<RecordedInspection> inspections;
  // Valid until the next call.
  std::string_view key_for(uint32_t tag, std::string_view bytes);

  // Whether an inspection at the start has done more than answer. Then none is tried in a batch.
  [[nodiscard]] bool has_irregular_inspection(int node) const {
    const InspectionId id = histories_[root(node)].inspection;
    return id != 0 && !inspections[id].is_regular;
  }

  // Asks for the history to be executed, and inspected if `inspection` is set.
  void want(HistoryId id, bool inspection);
  [[nodiscard]] size_t wanted_count() const { return wanted_.size(); }
  // The wanted histories that no other extends, in the order of asking. Forgets all wishes but
  // those for inspections.
  std::vector<HistoryId> take_wanted();

  [[nodiscard]] size_t bytes() const;

 private:
  static uint64_t edge(HistoryId parent, InputId input) {
    return (uint64_t{parent} << 32U) | input;
  }

  std::vector<History> histories_;
  FlatMap<uint64_t, HistoryId> children_;
  Interned<LocalInput> inputs_;
  std::vector<HistoryId> wanted_;
  std::string key_;
};

}  // namespace met
