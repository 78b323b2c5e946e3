// Steps that are queued on one node ahead of time, and awaited later.
#pragma once

#include <string_view>

#include "node/node.hpp"

namespace met {

// Lets thousands of steps go by for one wake-up. The cluster sees none of their outputs, so nothing
// reaches another node; read them with a StepReader. Valid until the cluster restarts or stops.
class StepQueue {
 public:
  explicit StepQueue(Node& node) : node_(node) {}

  // A step in which the bytes arrive on a connection that is open.
  void add(uint32_t connection, std::string_view bytes) {
    node_.channel().queue({channel::Input::kData, connection, bytes}, true);
  }
  // Follows the reset requests, and gives the node the random numbers of the start again.
  void add_rewind() { node_.channel().queue({channel::Input::kRewind}, false); }

  // Of the oldest step. False if the node ended in it. Throws Failed for a hang.
  bool await() { return node_.await_step(); }
  // Of that step, packed as in outputs.hpp.
  [[nodiscard]] std::string_view outputs() const { return node_.channel().outputs(); }
  [[nodiscard]] Failure crash() const { return node_.crash(); }

 private:
  Node& node_;
};

}  // namespace met
