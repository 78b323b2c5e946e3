#pragma once

#include <string>
#include <string_view>

#include "cluster/incident.hpp"
#include "cluster/message.hpp"
#include "node/channel.hpp"
#include "support/warnings.hpp"

namespace met {

struct Reply {
  // The request's number; 0 for the controller's own.
  int request = 0;
  int node = 0;
  std::string bytes;
  // Not the first reply to that request: a further line, or a subscription's message.
  bool extra = false;
  int64_t time_ns = 0;
  // A line from a client program, about the request that it took to the node.
  bool is_from_program = false;
};

// Is told what happens in a cluster, as it happens. Arguments hold only for the call.
class Observer {
 public:
  virtual ~Observer() = default;

  // `outputs` is packed as in outputs.hpp.
  virtual void on_step(int /*node*/, int /*cause*/, const NodeInput& /*input*/,
                       std::string_view /*outputs*/) {}
  virtual void on_sent(const Message& /*message*/) {}
  virtual void on_delivered(const Message& /*message*/) {}
  // It was dropped, or went with its connection.
  virtual void on_lost(const Message& /*message*/) {}
  virtual void on_reply(const Reply& /*reply*/) {}
  virtual void on_incident(const Incident& /*incident*/) {}
};

}  // namespace met
