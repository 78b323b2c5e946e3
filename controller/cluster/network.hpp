// The network between the nodes of one start.

#pragma once

#include <deque>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "cluster/listeners.hpp"
#include "cluster/message.hpp"
#include "cluster/observer.hpp"
#include "cluster/transit.hpp"
#include "protocol/framer.hpp"
#include "support/flat_map.hpp"

namespace met {

// One step's input for a node.
struct QueuedInput {
  int node = 0;
  int cause = 0;
  channel::Input kind{};
  uint32_t connection = 0;
  std::string payload;
};

// Holds the connections between nodes and the messages on them. It runs no node itself: it is told
// what nodes wrote, and says what they are to be given.
//
// It assumes that it sees every output of every step that is not for a client, in order, and then
// the step's end. It gives out ids in that order alone, so equal runs have equal ids.
class Network {
 public:
  // Numbers above `node_count` are client programs. What they send and get is never held.
  Network(const std::vector<LinkRule>& rules, int node_count, uint64_t seed, Warn warn)
      : rules_(rules),
        node_count_(node_count),
        warn_(std::move(warn)),
        transit_(rules, node_count, seed) {}

  // The same connections with nothing on them, and with no observer or obstacle.
  [[nodiscard]] Network idle_copy() const;

  void set_observer(Observer* observer) { observer_ = observer; }
  [[nodiscard]] const Listeners& listeners() const { return listeners_; }
  // For a connection that a node is about to accept.
  uint32_t new_connection_id() { return last_accepted_ += 2; }

  // Each output of a step, and then the step's end. Both throw ControlError.
  void absorb(int node, int cause, const NodeOutput& output);
  void end_step(int cause);
  // The node has ended: its connections close.
  void remove_node(int node);

  // What is never held back: the opening of connections, and room to send.
  std::optional<QueuedInput> next_prompt_input();

  [[nodiscard]] const std::deque<Message>& pending() const { return pending_; }
  // Nothing if its receiver has closed, which answers data with a reset.
  std::optional<QueuedInput> deliver(size_t index);

  Transit& transit() { return transit_; }
  // The oldest that is due by then and free to go.
  [[nodiscard]] std::optional<size_t> first_due(int64_t time_ns) const;
  // The first time after that at which a message is due, or channel::kNever.
  [[nodiscard]] int64_t next_arrival_after(int64_t time_ns) const;

  // Faults. Messages that a cut or a pause is in the way of stay pending, as TCP would resend them,
  // and connections wait to open. Datagrams that are sent into a cut are lost.
  // These two are false if they change nothing.
  bool cut(int from, int to);
  bool heal();
  [[nodiscard]] bool is_cut(int from, int to) const { return cuts_.contains({from, to}); }
  void set_paused(int node, bool paused);
  void drop(size_t index);
  void duplicate(size_t index);
  // A link of each, oldest first.
  [[nodiscard]] std::vector<uint32_t> connections_between(int one, int other) const;
  // Both ends get a reset at once, and what is pending on it is lost.
  void reset_connection(uint32_t id);

  // Null unless the connection is open both ways.
  [[nodiscard]] const LinkRule* rule_of(int node, uint32_t connection) const;
  [[nodiscard]] bool has_partial_message() const { return unfinished_bytes_ != 0; }
  // What has been written of a message whose end has not, on a link that does not ignore leftovers.
  [[nodiscard]] std::optional<Message> unfinished_message() const;
  // Since the last rewind.
  [[nodiscard]] int messages_sent() const { return last_message_id_; }
  // Grows with every message and every connection.
  [[nodiscard]] uint64_t traffic() const { return uint64_t{next_link_} + last_message_id_; }
  // Those that have a rule of their own, and that a connection or a datagram has gone to.
  [[nodiscard]] const std::set<int>& ports_used() const { return ports_used_; }
  // Forgets pending messages and the accounts of send windows, to go with Input::kRewind.
  void rewind();

 private:
  // One direction of a connection. Links 2N and 2N + 1 are each other's reverse.
  struct Link {
    int from;
    uint32_t from_connection;
    const LinkRule* rule;
    Framer framer;
    // Since the last rewind.
    uint64_t consumed_bytes = 0;
    uint64_t credited_bytes = 0;
    // Its share of `unfinished_bytes_`.
    size_t unfinished_bytes = 0;
    bool finished = false;
    bool closed = false;
    // How many connections its opener had made to that node before.
    uint32_t ordinal = 0;
  };
  struct ConnectAttempt {
    int node;
    int cause;
    uint32_t connection;
    channel::Route route;
  };

  static uint64_t key(int node, uint32_t connection) {
    return (static_cast<uint64_t>(node) << 32U) | connection;
  }
  Link& link(uint32_t id) { return links_.find(id).value(); }
  const LinkRule* rule_for(int port);
  std::optional<Listener> route_to(int from, channel::Transport transport,
                                   const channel::Address& target);
  void connect(const ConnectAttempt& attempt);
  void send_datagram(int node, int cause, std::string_view payload);
  void require_room_for(int sender) const;
  void count_unfinished(Link& sender, size_t bytes);
  void hold(Message message);
  Message take(size_t index);
  std::optional<QueuedInput> arrive(Message message);
  void remove_connection(uint32_t id);
  void forget_attempts(int node, std::optional<uint32_t> connection);
  [[nodiscard]] bool is_stalled(const Envelope& message) const;
  void mark_stalled();
  void hold_on(uint32_t id, int cause, Message::Kind kind, std::string_view bytes = {});
  void hold_frames(uint32_t id, int cause);
  void shut(uint32_t id, int cause, channel::Output how);
  void grant_credit(uint32_t id, int cause);

  const std::vector<LinkRule>& rules_;
  int node_count_;
  Warn warn_;
  Transit transit_;
  Observer* observer_ = nullptr;
  Listeners listeners_;
  std::set<int> ports_used_;

  FlatMap<uint64_t, Link> links_;
  FlatMap<uint64_t, uint32_t> link_ids_;
  // By the nodes at the two ends, the opener first.
  FlatMap<uint64_t, uint32_t> connections_opened_;
  uint32_t next_link_ = 2;
  uint32_t last_accepted_ = 0;
  std::vector<uint32_t> written_in_step_;

  std::deque<ConnectAttempt> attempts_;
  std::deque<QueuedInput> prompt_;
  std::deque<Message> pending_;
  size_t pending_bytes_ = 0;
  // Of messages whose end has not been written.
  size_t unfinished_bytes_ = 0;
  int last_message_id_ = 0;

  std::set<std::pair<int, int>> cuts_;
  std::set<int> paused_;
  // Whether either has an entry.
  bool has_obstacles_ = false;
  std::deque<ConnectAttempt> cut_attempts_;
};

}  // namespace met
