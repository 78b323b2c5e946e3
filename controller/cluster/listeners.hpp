// Who listens where, and so which node an address reaches.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "channel/records.hpp"

namespace met {

struct Listener {
  int node = 0;
  channel::Transport transport{};
  channel::Address address{};
};

// "127.0.0.1:7001", "[::1]:7001" or a path.
std::string to_string(const channel::Address& address);

class Listeners {
 public:
  void add(const Listener& listener) { all_.push_back(listener); }
  void remove(const Listener& listener);
  void remove_node(int node);
  [[nodiscard]] const std::vector<Listener>& all() const { return all_; }

  // The best match on each node that `target` could mean, with the address as that node sees it.
  [[nodiscard]] std::vector<Listener> reached_by(channel::Transport transport,
                                                 const channel::Address& target) const;

  // Where a client of the node connects. Port 0 is the first that it listened on.
  [[nodiscard]] std::optional<channel::Address> for_clients(int node, int port) const;

 private:
  std::vector<Listener> all_;
};

channel::Address loopback(channel::Family family, uint16_t port);

}  // namespace met
