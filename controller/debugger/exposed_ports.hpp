// Real ports on loopback, through which real clients reach nodes. It takes no step itself: it hands
// out the clients' requests, and as an observer passes the replies back.
#pragma once

#include <list>
#include <map>
#include <optional>
#include <string>

#include "cluster/cluster.hpp"
#include "support/descriptor.hpp"

namespace met {

class ExposedPorts final : public Observer {
 public:
  explicit ExposedPorts(const Cluster& cluster) : cluster_(cluster) {}

  // Port 0 takes a free one. Returns the port. Throws InputError.
  int open(int node, int port);
  void close(int node);
  // 0 if the node is not exposed.
  [[nodiscard]] int port_of(int node) const;
  void disconnect_clients() { clients_.clear(); }
  // Once they have been sent what is theirs.
  void disconnect_clients_of(int node);

  // Moves bytes, until `input` is readable (true) or something else has happened (false).
  bool wait(int input, bool may_block);
  // The next whole request of a client that awaits no reply. It is to be sent at once, with the
  // number `number`.
  std::optional<Request> next_request(int number);
  // The request could not be sent.
  void abandon(int number);

  void on_step(int node, int cause, const NodeInput& input, std::string_view outputs) override;
  void on_reply(const Reply& reply) override;

 private:
  struct Port {
    Descriptor socket;
    int number = 0;
  };
  struct Client {
    Descriptor socket;
    int node = 0;
    std::string received;
    std::string unsent;
    // Its latest request, and the node's connection that carried it.
    int request = 0;
    std::optional<uint32_t> connection;
    bool awaits_reply = false;
    bool was_told_to_continue = false;
    bool has_sent_all = false;
    bool is_closing = false;
  };

  void accept_client(int node, const Port& port);
  static void exchange(Client& client, int events);
  std::optional<RequestWords> take_request(Client& client) const;

  const Cluster& cluster_;
  std::map<int, Port> ports_;
  std::list<Client> clients_;
};

}  // namespace met
