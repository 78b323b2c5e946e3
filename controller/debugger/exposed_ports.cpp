#include "debugger/exposed_ports.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <vector>

#include "debugger/outside_request.hpp"
#include "protocol/framer.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

// With more open than this, new clients wait in the backlog, and descriptors cannot run out.
constexpr size_t kMaxClients = 256;
constexpr size_t kMaxRequestBytes = size_t{64} << 20;

void switch_on(const Descriptor& socket, int level, int option) {
  const int on = 1;
  setsockopt(socket.get(), level, option, &on, sizeof on);
}

bool ends_connection(channel::Output kind) {
  using channel::Output;
  return kind == Output::kFinish || kind == Output::kClose || kind == Output::kReset;
}

}  // namespace

int ExposedPorts::open(int node, int port) {
  Descriptor listener(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  switch_on(listener, SOL_SOCKET, SO_REUSEADDR);
  sockaddr_in address{.sin_family = AF_INET,
                      .sin_port = htons(static_cast<uint16_t>(port)),
                      .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  if (!listener.is_open() || bind(listener.get(), generic, length) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0 ||
      getsockname(listener.get(), generic, &length) != 0) {
    const int error = errno;
    throw InputError(with_errno(fmt::format("cannot listen on 127.0.0.1:{}", port), error));
  }
  ports_[node] = {std::move(listener), ntohs(address.sin_port)};
  return ports_[node].number;
}

void ExposedPorts::close(int node) {
  ports_.erase(node);
  disconnect_clients_of(node);
}

void ExposedPorts::disconnect_clients_of(int node) {
  for (Client& client : clients_) client.is_closing |= client.node == node;
}

int ExposedPorts::port_of(int node) const {
  return ports_.contains(node) ? ports_.at(node).number : 0;
}

void ExposedPorts::accept_client(int node, const Port& port) {
  Descriptor socket(accept4(port.socket.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
  if (!socket.is_open()) return;
  switch_on(socket, IPPROTO_TCP, TCP_NODELAY);
  clients_.push_back({.socket = std::move(socket), .node = node});
}

void ExposedPorts::exchange(Client& client, int events) {
  bool is_broken = (events & (POLLERR | POLLHUP)) != 0;
  if ((events & POLLOUT) != 0) {
    const ssize_t count =
        send(client.socket.get(), client.unsent.data(), client.unsent.size(), MSG_NOSIGNAL);
    if (count > 0) client.unsent.erase(0, count);
    is_broken |= count < 0 && errno != EAGAIN;
  }
  if ((events & POLLIN) != 0) {
    std::array<char, 65536> bytes{};
    const ssize_t count = recv(client.socket.get(), bytes.data(), bytes.size(), 0);
    if (count > 0) client.received.append(bytes.data(), count);
    client.has_sent_all |= count == 0;
    is_broken |= count < 0 && errno != EAGAIN;
  }
  if (!is_broken) return;
  client.unsent.clear();
  client.is_closing = true;
}

bool ExposedPorts::wait(int input, bool may_block) {
  clients_.remove_if([](const Client& each) { return each.is_closing && each.unsent.empty(); });
  std::vector<pollfd> watched{{input, POLLIN, 0}};
  for (const Client& client : clients_) {
    const bool reads =
        !client.has_sent_all && !client.is_closing && client.received.size() <= kMaxRequestBytes;
    const int events = (reads ? POLLIN : 0) | (client.unsent.empty() ? 0 : POLLOUT);
    watched.push_back({client.socket.get(), static_cast<int16_t>(events), 0});
  }
  for (const auto& [node, port] : ports_) {
    watched.push_back({clients_.size() < kMaxClients ? port.socket.get() : -1, POLLIN, 0});
  }
  if (poll(watched.data(), watched.size(), may_block ? -1 : 0) < 0) return false;

  auto each = watched.begin() + 1;
  for (Client& client : clients_) exchange(client, (each++)->revents);
  for (const auto& [node, port] : ports_) {
    if ((each++)->revents != 0) accept_client(node, port);
  }
  return watched[0].revents != 0;
}

std::optional<RequestWords> ExposedPorts::take_request(Client& client) const {
  for (;;) {
    OutsideRequest request =
        read_outside_request(cluster_.plan(client.node).client, client.received);
    if (request.awaits_continue && !std::exchange(client.was_told_to_continue, true)) {
      client.unsent += "HTTP/1.1 100 Continue\r\n\r\n";
    }
    if (request.length == 0) break;
    client.received.erase(0, request.length);
    client.was_told_to_continue = false;
    if (!request.words.empty()) return std::move(request.words);
  }
  if (client.received.size() > kMaxRequestBytes) {
    throw FramingError("a request is over 64 MB", client.received);
  }
  client.is_closing = client.has_sent_all;
  return std::nullopt;
}

std::optional<Request> ExposedPorts::next_request(int number) {
  for (Client& client : clients_) {
    if (client.awaits_reply || client.is_closing) continue;
    try {
      auto words = take_request(client);
      if (!words) continue;
      client.request = number;
      client.awaits_reply = true;
      client.connection.reset();
      return Request{.number = number, .node = client.node, .words = std::move(*words)};
    } catch (const FramingError& error) {
      client.is_closing = true;
      cluster_.warn(fmt::format("disconnected a client of node {}: {}", client.node, error.what()));
    }
  }
  return std::nullopt;
}

void ExposedPorts::abandon(int number) {
  for (Client& client : clients_) client.is_closing |= client.request == number;
}

void ExposedPorts::on_step(int node, int cause, const NodeInput& input, std::string_view outputs) {
  for (Client& client : clients_) {
    if (client.node != node || client.request == 0) continue;
    if (!client.connection && client.request == cause && input.kind == channel::Input::kData) {
      client.connection = input.connection;
    }
    // Some replies end only with their connection.
    for_each_output(outputs, [&](const NodeOutput& output) {
      client.is_closing |= client.connection == output.connection && ends_connection(output.kind);
    });
  }
}

void ExposedPorts::on_reply(const Reply& reply) {
  for (Client& client : clients_) {
    if (client.request != reply.request) continue;
    client.unsent += reply.bytes;
    client.awaits_reply = false;
  }
}

}  // namespace met
