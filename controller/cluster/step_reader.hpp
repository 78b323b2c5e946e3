// Reads a step's outputs apart from the running nodes.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/clients.hpp"
#include "cluster/network.hpp"

namespace met {

// Says what the cluster would make of a step, by passing its outputs through copies of the
// cluster's own network and clients. So there is one set of rules for framing, order and replies.
//
// The copies are of the start, so it reads only steps that leave all connections as they were.
class StepReader {
 public:
  struct Request {
    uint32_t connection = 0;
    std::string_view bytes;
  };
  struct Sent {
    Envelope envelope;
    // What its delivery would give the receiver.
    QueuedInput input;
  };
  struct Effects {
    std::optional<std::string> reply;
    std::vector<Sent> sent;
  };

  // `clients` is by node, from 0.
  StepReader(const Network& network, std::vector<Clients> clients)
      : network_at_start_(network.idle_copy()), clients_at_start_(std::move(clients)) {}

  // `request` is the step's input if that was a client's. Null unless the node wrote only a few
  // whole messages on open links, and one reply if it was asked. Valid until the next call.
  const Effects* read(int node, std::optional<Request> request, std::string_view outputs);

 private:
  [[nodiscard]] bool stands_alone(int node, std::string_view outputs) const;
  // False if the copies are no longer as at the start.
  bool absorb(int node, std::optional<Request> request, std::string_view outputs);

  Network network_at_start_;
  std::vector<Clients> clients_at_start_;
  std::optional<Network> network_;
  std::vector<Clients> clients_;
  std::vector<Reply> replies_;
  Effects effects_;
};

}  // namespace met
