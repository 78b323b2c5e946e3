#include "server.hpp"

#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <span>
#include <system_error>

#include "text.hpp"

namespace crdt {
namespace {

constexpr auto kRedialDelay = std::chrono::milliseconds(100);

int checked(int result, const char* call) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), call);
  return result;
}

int open_socket() {
  return checked(socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), "socket");
}

void switch_on(int socket, int level, int option) {
  const int on = 1;
  checked(setsockopt(socket, level, option, &on, sizeof on), "setsockopt");
}

void control(int epoll, int action, int socket, uint32_t events) {
  epoll_event event{.events = events, .data = {.fd = socket}};
  checked(epoll_ctl(epoll, action, socket, &event), "epoll_ctl");
}

bool should_retry() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

Server::Server(Replica& replica, const Settings& settings, const std::vector<sockaddr_in>& earlier)
    : replica_(replica),
      settings_(settings),
      epoll_(checked(epoll_create1(EPOLL_CLOEXEC), "epoll_create1")) {
  for (int peer = 1; peer <= settings.replicas; ++peer) {
    if (peer < settings.replica) peers_[peer].address = earlier.at(peer - 1);
    if (peer > settings.replica) peers_[peer] = {};
  }
}

uint16_t Server::listen_on(sockaddr_in address) {
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  listener_ = open_socket();
  switch_on(listener_, SOL_SOCKET, SO_REUSEADDR);
  checked(bind(listener_, generic, length), "bind");
  checked(listen(listener_, SOMAXCONN), "listen");
  checked(getsockname(listener_, generic, &length), "getsockname");
  control(epoll_, EPOLL_CTL_ADD, listener_, EPOLLIN);
  return ntohs(address.sin_port);
}

void Server::run() {
  dial_missing_peers();
  std::array<epoll_event, 64> events;
  while (true) {
    const int count = epoll_wait(epoll_, events.data(), events.size(), wait_limit_ms());
    if (count < 0 && errno == EINTR) continue;
    for (const epoll_event& event : std::span(events.data(), checked(count, "epoll_wait"))) {
      const int socket = event.data.fd;
      if (socket == listener_) {
        accept_connection();
      } else if (const auto found = connections_.find(socket); found != connections_.end()) {
        handle_events(found->second, event.events);
      }
    }
    for (auto& [number, peer] : peers_) {
      if (peer.connection != nullptr && !peer.connection->output.empty()) flush(*peer.connection);
    }
    if (redial_at_ && Clock::now() >= *redial_at_) dial_missing_peers();
  }
}

int Server::wait_limit_ms() const {
  if (!redial_at_) return -1;
  const auto left = std::chrono::ceil<std::chrono::milliseconds>(*redial_at_ - Clock::now());
  return std::max(0, static_cast<int>(left.count()));
}

void Server::accept_connection() {
  const int socket = accept4(listener_, nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC);
  if (socket < 0 && (should_retry() || errno == ECONNABORTED)) return;
  add_connection(checked(socket, "accept"), EPOLLIN);
}

void Server::dial_missing_peers() {
  redial_at_.reset();
  for (auto& [number, peer] : peers_) {
    if (!peer.address || peer.connection != nullptr) continue;
    const int socket = open_socket();
    const auto* address = reinterpret_cast<const sockaddr*>(&*peer.address);
    const bool failed = connect(socket, address, sizeof *peer.address) < 0 && errno != EINPROGRESS;
    peer.connection = &add_connection(socket, EPOLLOUT);
    peer.connection->peer = number;
    peer.connection->is_connecting = true;
    if (failed) close_connection(*peer.connection);
  }
}

Server::Connection& Server::add_connection(int socket, uint32_t events) {
  switch_on(socket, IPPROTO_TCP, TCP_NODELAY);
  control(epoll_, EPOLL_CTL_ADD, socket, events);
  return connections_[socket] = Connection{.socket = socket, .watched = events};
}

void Server::join(Connection& connection, int peer) {
  Peer& joined = peers_.at(peer);
  // A replica dials again only after losing its connection, which this side may not have noticed.
  if (joined.connection != nullptr && joined.connection != &connection) {
    close_connection(*joined.connection);
  }
  joined.connection = &connection;
  connection.peer = peer;
  connection.output += joined.backlog;
  joined.backlog.clear();
}

// Messages under way are lost with it: the types assume a network that loses nothing.
void Server::close_connection(Connection& connection) {
  if (connection.peer != 0) {
    Peer& peer = peers_.at(connection.peer);
    peer.connection = nullptr;
    if (peer.address && !redial_at_) redial_at_ = Clock::now() + kRedialDelay;
  }
  const int socket = connection.socket;
  connections_.erase(socket);
  close(socket);
}

void Server::handle_events(Connection& connection, uint32_t events) {
  if (connection.is_connecting) {
    if ((events & (EPOLLERR | EPOLLHUP)) != 0) return close_connection(connection);
    connection.is_connecting = false;
    resp::append_array_header(connection.output, 2);
    resp::append_bulk(connection.output, "peer");
    resp::append_bulk(connection.output, std::to_string(settings_.replica));
    join(connection, connection.peer);
  } else if (events != EPOLLOUT && !connection.is_closing) {
    read_commands(connection);
  }
  flush(connection);
}

void Server::read_commands(Connection& connection) {
  std::array<char, 16384> buffer;
  const ssize_t count = read(connection.socket, buffer.data(), buffer.size());
  if (count <= 0) {
    connection.is_closing = count == 0 || !should_retry();
    return;
  }
  connection.input.append(buffer.data(), count);
  std::string_view rest = connection.input;
  while (!rest.empty()) {
    const resp::Parsed parsed = resp::take_command(rest, words_);
    if (parsed == resp::Parsed::kIncomplete) break;
    if (parsed == resp::Parsed::kMalformed || !handle_command(connection)) {
      if (connection.peer == 0) resp::append_error(connection.output, "protocol error");
      connection.is_closing = true;
      break;
    }
  }
  connection.input.erase(0, connection.input.size() - rest.size());
}

// False if the other side broke the protocol.
bool Server::handle_command(Connection& connection) {
  if (connection.peer != 0) return replica_.receive(words_);
  if (words_.size() == 2 && words_[0] == "peer") {
    const int64_t peer = parse_number(words_[1]).value_or(0);
    if (peer <= settings_.replica || peer > settings_.replicas) return false;
    join(connection, static_cast<int>(peer));
    return true;
  }
  const std::string_view message = replica_.serve(words_, connection.output);
  if (message.empty()) return true;
  for (auto& [number, peer] : peers_) {
    const bool is_joined = peer.connection != nullptr && !peer.connection->is_connecting;
    (is_joined ? peer.connection->output : peer.backlog) += message;
  }
  return true;
}

// May close the connection.
void Server::flush(Connection& connection) {
  std::string& output = connection.output;
  if (!output.empty()) {
    const ssize_t count = send(connection.socket, output.data(), output.size(), MSG_NOSIGNAL);
    if (count < 0 && !should_retry()) return close_connection(connection);
    if (count > 0) output.erase(0, count);
  }
  if (output.empty() && connection.is_closing) return close_connection(connection);
  if (output.empty()) return watch(connection, EPOLLIN);
  // A client must take its replies before it asks more. Two replicas that did so could deadlock.
  const bool keeps_reading = connection.peer != 0 && !connection.is_closing;
  watch(connection, keeps_reading ? EPOLLIN | EPOLLOUT : EPOLLOUT);
}

void Server::watch(Connection& connection, uint32_t events) {
  if (connection.watched == events) return;
  connection.watched = events;
  control(epoll_, EPOLL_CTL_MOD, connection.socket, events);
}

}  // namespace crdt
