// The controller's end of one node's shared segment.
#pragma once

#include <chrono>
#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "channel/disk_records.hpp"
#include "channel/segment.hpp"
#include "node/outputs.hpp"
#include "support/descriptor.hpp"

namespace met {

struct NodeInput {
  channel::Input kind;
  uint32_t connection = 0;
  std::string_view payload;
};

struct NodeIncident : channel::Incident {
  // Not safe to print.
  std::string text;
};

enum class StepEnd : uint8_t { kIdle, kEnded, kStopped, kTimedOut, kFlooded, kCorrupt };

// The most that one step may write.
inline constexpr size_t kMaxStepBytes = size_t{256} << 20;

// Queues a node's inputs in one ring, and collects each step's outputs from the other.
//
// It assumes nothing of the node, which can write over the segment or die at any instant: every
// record is checked before it is used. It is for one thread.
class Channel {
 public:
  // Throws ControlError.
  explicit Channel(const channel::Settings& settings);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  [[nodiscard]] int descriptor() const { return file_.get(); }
  [[nodiscard]] channel::Segment& segment() const { return *segment_; }

  // It is called as each such record is read, when the node may be waiting for just that.
  using DiskReader = std::function<void(const channel::DiskRecord&, std::string_view bytes)>;
  void set_disk_reader(DiskReader reader) { disk_reader_ = std::move(reader); }

  // Never blocks, and wakes nobody: any number of steps can be queued before `await_step`.
  void queue(NodeInput input, bool ends_step);

  // Only for what is no step, as awaiting one does it.
  void wake_node();
  // Takes these for the outcome of a step that the node has taken before.
  void recall_step(std::string_view outputs, int64_t deadline_ns);
  // Waits for the end of the oldest step that has not been awaited.
  StepEnd await_step(std::chrono::nanoseconds timeout);
  // Goes on with a step that has timed out.
  StepEnd await_longer(std::chrono::nanoseconds timeout);
  // Of that step, however it ended. Valid until the next is awaited.
  [[nodiscard]] std::string_view outputs() const { return outputs_.bytes(); }
  // What the library could not emulate in that step. No part of what the node did.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  // What faults did in it. After StepEnd::kStopped, the last says where.
  [[nodiscard]] const std::vector<NodeIncident>& incidents() const { return incidents_; }
  [[nodiscard]] int64_t deadline_ns() const { return deadline_ns_; }

 private:
  struct Mapping;
  struct Waiting {
    channel::RecordHeader header;
    std::string payload;
  };

  void sleep(std::chrono::nanoseconds at_most);
  void drain_backlog();
  void take(const NodeOutput& output);

  Descriptor file_;
  std::unique_ptr<Mapping> mapping_;
  channel::Segment* segment_;
  channel::RingWriter writer_;
  channel::RingReader reader_;
  // What did not fit in the ring yet.
  std::deque<Waiting> backlog_;
  OutputWriter outputs_;
  std::vector<std::string> notes_;
  std::vector<NodeIncident> incidents_;
  DiskReader disk_reader_;
  int64_t deadline_ns_ = channel::kNever;
};

}  // namespace met
