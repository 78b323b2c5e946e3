// The controller's own connections to one node.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cluster/observer.hpp"
#include "system/system.hpp"

namespace met {

class Clients {
 public:
  Clients(int node, const ClientSettings& settings) : node_(node), settings_(&settings) {}

  void add(uint32_t connection) { all_.push_back({.connection = connection}); }
  // The oldest that waits for no reply.
  [[nodiscard]] std::optional<uint32_t> free_connection() const;
  [[nodiscard]] bool is_waiting() const;
  void expect_reply(uint32_t connection, int request, std::string_view bytes);

  // False if the output is not for a client.
  bool absorb(const NodeOutput& output);
  // Appends the replies that are whole. Returns the connections that the node has finished with,
  // for the client to close too. Throws ControlError, and Failed for a flood.
  std::vector<uint32_t> end_step(std::vector<Reply>& replies);

 private:
  struct Client {
    uint32_t connection = 0;
    int request = 0;
    // Enough of the request to frame its reply.
    std::string request_start;
    std::string received;
    bool waiting = false;
    std::optional<channel::Output> ended_by;
  };

  void take_replies(Client& client, std::vector<Reply>& replies) const;

  int node_;
  const ClientSettings* settings_;
  std::vector<Client> all_;
};

}  // namespace met
