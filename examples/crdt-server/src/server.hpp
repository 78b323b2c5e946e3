#pragma once

#include <netinet/in.h>

#include <chrono>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "replica.hpp"

namespace crdt {

// One thread, non-blocking sockets and epoll. Each pair of replicas shares a connection, which the
// later replica opens with the command "peer NUMBER". System errors are thrown.
class Server {
 public:
  // `earlier` has the addresses of replicas 1 to settings.replica - 1.
  Server(Replica& replica, const Settings& settings, const std::vector<sockaddr_in>& earlier);

  // Returns the port, which the system chooses if the address has none.
  uint16_t listen_on(sockaddr_in address);
  [[noreturn]] void run();

 private:
  using Clock = std::chrono::steady_clock;

  struct Connection {
    int socket = -1;
    int peer = 0;  // The replica at the other end; 0 for a client.
    bool is_connecting = false;
    bool is_closing = false;  // Nothing more is read; it closes once the output has gone.
    uint32_t watched = 0;
    std::string input;  // The start of a command.
    std::string output;
  };

  struct Peer {
    std::optional<sockaddr_in> address;  // Of an earlier replica.
    Connection* connection = nullptr;
    std::string backlog;  // Messages from while it was not connected.
  };

  void accept_connection();
  void dial_missing_peers();
  Connection& add_connection(int socket, uint32_t events);
  void join(Connection& connection, int peer);
  void close_connection(Connection& connection);
  [[nodiscard]] int wait_limit_ms() const;

  void handle_events(Connection& connection, uint32_t events);
  void read_commands(Connection& connection);
  bool handle_command(Connection& connection);
  void flush(Connection& connection);
  void watch(Connection& connection, uint32_t events);

  Replica& replica_;
  Settings settings_;
  int epoll_;
  int listener_ = -1;
  std::map<int, Connection> connections_;  // By socket.
  std::map<int, Peer> peers_;              // By replica.
  std::optional<Clock::time_point> redial_at_;
  resp::Words words_;
};

}  // namespace crdt
