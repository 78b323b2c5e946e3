// What happened in each step of a trace, kept so that it can be drawn without the system.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "trace/fields.hpp"

namespace met {

// All text in a recording is safe for a terminal, and on one line.
struct RecordedMessage {
  enum class Fate : uint8_t { kPending, kDelivered, kLost };

  int from = 0;
  int to = 0;
  int cause = 0;
  std::string payload;
  Fate fate = Fate::kPending;
};

std::string_view name_of(RecordedMessage::Fate fate);

// One row of a diagram. A step has one for its event, and more if it runs several nodes.
struct Moment {
  enum class Kind : uint8_t { kRequest, kDelivery, kTimer, kLoss, kFault, kNote };

  Kind kind = Kind::kNote;
  // 0 where it is no one node's.
  int node = 0;
  std::string text;
  // A request as the node got it.
  std::string payload;
  // Indexes of `Recording::messages`: the one that is delivered or lost, and those that are sent.
  std::optional<size_t> message;
  std::vector<size_t> sent;
  std::vector<std::string> replies;
};

struct RecordedStep {
  std::vector<Moment> moments;
  // After the step, by node from 0. A null or missing one is not known.
  std::vector<std::shared_ptr<const Value>> states;
  // By node from 1, where the state is not as the trace expects. Without the ignored parts.
  std::map<int, Value> unmet;
};

struct Recording {
  // Inferred from the events, with nothing executed.
  bool is_sketch = false;
  std::vector<RecordedMessage> messages;
  std::vector<RecordedStep> steps;
};

// As docs/formats.md describes it.
Value recording_to_value(const Recording& recording);
// Throws InputError.
Recording read_recording(const Field& field, int nodes);

}  // namespace met
