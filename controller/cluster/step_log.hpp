#pragma once

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "node/channel.hpp"

namespace met {

// The steps that nodes have taken, in order, with all that went in and came out.
class StepLog {
 public:
  struct Step {
    struct Input {
      channel::Input kind;
      uint32_t connection;
      std::string payload;

      friend bool operator==(const Input&, const Input&) = default;
    };

    int node = 0;
    std::vector<Input> inputs;
    std::string outputs;
    int64_t deadline_ns = 0;

    friend bool operator==(const Step&, const Step&) = default;
  };

  // For the next step, whichever node's that is.
  void add_input(const NodeInput& input) {
    bytes_ += sizeof(Step) + input.payload.size();
    inputs_.push_back({input.kind, input.connection, std::string(input.payload)});
  }
  std::vector<Step::Input> take_inputs() { return std::exchange(inputs_, {}); }

  void add_step(int node, const Channel& channel) {
    bytes_ += channel.outputs().size();
    steps_.push_back({node, take_inputs(), std::string(channel.outputs()), channel.deadline_ns()});
  }

  [[nodiscard]] const std::deque<Step>& steps() const { return steps_; }
  [[nodiscard]] bool is_full() const { return bytes_ > kMostBytes; }

 private:
  static constexpr size_t kMostBytes = size_t{16} << 20U;

  std::deque<Step> steps_;
  std::vector<Step::Input> inputs_;
  size_t bytes_ = 0;
};

}  // namespace met
