// The controller's own connections to one node.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/observer.hpp"
#include "system/system.hpp"

namespace met {

// On whose behalf a connection is open. By default it is for requests that name no client.
struct Caller {
  std::string name;
  bool is_inspector = false;

  friend bool operator==(const Caller&, const Caller&) = default;
};

// Cuts what a node writes to its clients into replies, and says which request each answers.
//
// A named client has one connection, on which requests may queue up. Other callers never queue, and
// need a further connection while all of theirs wait. What comes unasked counts as an extra reply
// to the last request of its connection, where the controller's own, with the number 0, do not
// count.
class Clients {
 public:
  Clients(int node, const ClientSettings& settings) : node_(node), settings_(&settings) {}

  void add(uint32_t connection, const Caller& caller);
  void remove(uint32_t connection);
  // The oldest on which the caller can send now.
  [[nodiscard]] std::optional<uint32_t> connection_for(const Caller& caller) const;
  [[nodiscard]] bool has(uint32_t connection) const;
  [[nodiscard]] bool has_any_for(const Caller& caller) const;
  [[nodiscard]] bool is_waiting() const;
  // Whether a request with that number has had no reply, and its connection is still open.
  [[nodiscard]] bool awaits(int request) const;
  // One of the caller's on which a request waits.
  [[nodiscard]] std::optional<uint32_t> waiting_connection_of(const Caller& caller) const;
  void expect_reply(uint32_t connection, int request, std::string_view bytes);

  // What comes unasked from now on belongs to no request so far.
  void forget_requests();

  // False if the output is not for a client.
  bool absorb(const NodeOutput& output);
  // Appends the replies that are whole, after a step with that cause. Returns the connections that
  // the node has finished with, for the client to close too. Throws ControlError, and Failed for a
  // flood.
  // A raw reply is all that a step writes, so it does not end with one that a fault
  // `has_cut_short`.
  std::vector<uint32_t> end_step(int cause, bool has_cut_short, std::vector<Reply>& replies);

 private:
  struct Sent {
    int request = 0;
    // Enough of it to frame its reply.
    std::string start;
  };
  struct Connection {
    uint32_t id = 0;
    Caller caller;
    // Oldest first.
    std::vector<Sent> waiting;
    int last_request = 0;
    std::string received;
    std::optional<channel::Output> ended_by;
  };

  void take_replies(Connection& connection, int cause, std::vector<Reply>& replies) const;

  int node_;
  const ClientSettings* settings_;
  std::vector<Connection> all_;
};

}  // namespace met
