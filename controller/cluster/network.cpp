#include "cluster/network.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/errors.hpp"
#include "trace/verdict.hpp"

namespace met {
namespace {

using channel::Input;
using channel::Output;
using channel::Transport;

// About what Linux buffers on a loopback connection before a writer blocks.
constexpr uint64_t kWindowBytes = uint64_t{4} << 20;
// Windows bound each link, but not the number of links or datagrams.
constexpr size_t kMaxHeldBytes = size_t{512} << 20;

constexpr LinkRule kDefaultRule;

size_t footprint(const Message& message) {
  return sizeof message + message.bytes.size() + message.route.size();
}

}  // namespace

Network Network::idle_copy() const {
  Network copy(rules_, node_count_, 0, warn_);
  copy.link_ids_ = link_ids_;
  for (const auto& [id, each] : links_) {
    copy.links_.emplace(id, Link{.from = each.from,
                                 .from_connection = each.from_connection,
                                 .rule = each.rule,
                                 .framer = Framer(each.rule->framing),
                                 .finished = each.finished,
                                 .closed = each.closed});
  }
  return copy;
}

const LinkRule* Network::rule_for(int port) {
  const auto rule = std::ranges::find_if(
      rules_, [&](const LinkRule& each) { return each.port == 0 || each.port == port; });
  if (rule == rules_.end()) return &kDefaultRule;
  if (rule->port != 0) ports_used_.insert(port);
  return &*rule;
}

std::optional<Listener> Network::route_to(int from, Transport transport,
                                          const channel::Address& target) {
  const std::vector<Listener> reached = listeners_.reached_by(transport, target);
  if (reached.size() == 1) return reached[0];
  if (!reached.empty()) {
    warn_(
        fmt::format("node {} could not reach {}, as nodes {} and {} both listen there. Give it "
                    "one's own address, such as 127.77.0.{}",
                    from, to_string(target), reached[0].node, reached[1].node, reached[0].node));
  }
  return std::nullopt;
}

void Network::connect(const ConnectAttempt& attempt) {
  const auto listener = route_to(attempt.node, Transport::kStream, attempt.route.remote);
  if (listener && (is_cut(attempt.node, listener->node) || is_cut(listener->node, attempt.node))) {
    cut_attempts_.push_back(attempt);
    return;
  }
  if (!listener) {
    const int32_t error = ECONNREFUSED;
    prompt_.push_back({attempt.node, attempt.cause, Input::kRefused, attempt.connection,
                       std::string(bytes_of(error))});
    return;
  }
  const bool is_of_program = std::max(attempt.node, listener->node) > node_count_;
  const LinkRule* rule = is_of_program ? &kDefaultRule : rule_for(attempt.route.remote.port);
  const uint32_t ordinal = connections_opened_[key(attempt.node, listener->node)]++;
  const auto open_end = [&](int node, uint32_t connection, Input kind, const channel::Route& route,
                            Framer framer) {
    link_ids_[key(node, connection)] = next_link_;
    links_.emplace(next_link_++, Link{.from = node,
                                      .from_connection = connection,
                                      .rule = rule,
                                      .framer = std::move(framer),
                                      .ordinal = ordinal});
    const channel::Opening opening{route, kWindowBytes};
    prompt_.push_back({node, attempt.cause, kind, connection, std::string(bytes_of(opening))});
  };
  auto [outward, inward] = Framer::for_connection(rule->framing);
  open_end(attempt.node, attempt.connection, Input::kConnected, attempt.route, std::move(outward));
  // A program comes from where the controller's own clients do, which many servers trust alone.
  channel::Address source = attempt.route.local;
  if (attempt.node > node_count_ && source.family != channel::Family::kUnix) {
    source = loopback(source.family, source.port);
  }
  open_end(listener->node, new_connection_id(), Input::kAccept, {listener->address, source},
           std::move(inward));
}

void Network::send_datagram(int node, int cause, std::string_view payload) {
  const auto route = payload_as<channel::Route>(payload);
  const auto listener = route_to(node, Transport::kDatagram, route.remote);
  if (!listener || is_cut(node, listener->node)) return;
  const channel::Route arrival{listener->address, route.local};
  hold({{.from = node, .to = listener->node, .cause = cause},
        0,
        Message::Kind::kDatagram,
        std::string(payload.substr(sizeof route)),
        rule_for(route.remote.port),
        std::string(bytes_of(arrival))});
}

void Network::require_room_for(int sender) const {
  if (pending_bytes_ + unfinished_bytes_ <= kMaxHeldBytes) return;
  throw Failed({.verdict = Verdict::kHang,
                .node = sender,
                .summary = fmt::format("node {} floods the network: over {} MB is pending", sender,
                                       kMaxHeldBytes >> 20)});
}

void Network::count_unfinished(Link& sender, size_t bytes) {
  unfinished_bytes_ += bytes - std::exchange(sender.unfinished_bytes, bytes);
}

void Network::hold(Message message) {
  if (std::max(message.from, message.to) > node_count_) {
    if (auto input = arrive(std::move(message))) prompt_.push_back(std::move(*input));
    return;
  }
  message.id = ++last_message_id_;
  transit_.stamp(message, message.link != 0 ? link(message.link).ordinal : 0);
  message.stalled = has_obstacles_ && is_stalled(message);
  message.may_be_left = message.rule->ignore_leftovers;
  pending_bytes_ += footprint(message);
  require_room_for(message.from);
  pending_.push_back(std::move(message));
  if (observer_ != nullptr) observer_->on_sent(pending_.back());
}

void Network::hold_on(uint32_t id, int cause, Message::Kind kind, std::string_view bytes) {
  const Link& sender = link(id);
  hold({{.from = sender.from,
         .to = link(id ^ 1U).from,
         .cause = cause,
         .link = id,
         .ordered = sender.rule->fifo || kind != Message::Kind::kData},
        0,
        kind,
        std::string(bytes),
        sender.rule});
}

void Network::hold_frames(uint32_t id, int cause) {
  count_unfinished(link(id), 0);
  try {
    while (const auto frame = link(id).framer.next()) {
      hold_on(id, cause, Message::Kind::kData, *frame);
    }
  } catch (const FramingError& error) {
    throw ControlError(fmt::format(
        R"(what node {} sends to node {} does not fit the link's framing: {}. "burst" fits any)",
        link(id).from, link(id ^ 1U).from, error.what()));
  }
}

void Network::shut(uint32_t id, int cause, Output how) {
  Link& sender = link(id);
  hold_frames(id, cause);
  const std::string_view rest = sender.framer.take_rest();
  if (!rest.empty()) hold_on(id, cause, Message::Kind::kData, rest);
  if (how == Output::kReset) {
    hold_on(id, cause, Message::Kind::kReset);
  } else if (!sender.finished) {
    hold_on(id, cause, Message::Kind::kFinish);
  }
  sender.finished = true;
  if (how == Output::kFinish) return;

  sender.closed = true;
  link_ids_.erase(key(sender.from, sender.from_connection));
  // Nobody is left to read what is pending on it.
  if (link(id ^ 1U).closed) remove_connection(id);
}

void Network::remove_connection(uint32_t id) {
  std::erase_if(pending_, [&](const Message& message) {
    if ((message.link | 1U) != (id | 1U)) return false;
    if (observer_ != nullptr) observer_->on_lost(message);
    pending_bytes_ -= footprint(message);
    return true;
  });
  for (const uint32_t end : {id, id ^ 1U}) {
    count_unfinished(link(end), 0);
    links_.erase(end);
  }
}

void Network::forget_attempts(int node, std::optional<uint32_t> connection) {
  const auto is_meant = [&](const ConnectAttempt& attempt) {
    return attempt.node == node && connection.value_or(attempt.connection) == attempt.connection;
  };
  std::erase_if(attempts_, is_meant);
  std::erase_if(cut_attempts_, is_meant);
}

// An unfinished message does not count against the window, or one larger than it could never end.
void Network::grant_credit(uint32_t id, int cause) {
  Link& sender = link(id);
  const uint64_t due = sender.consumed_bytes + sender.framer.buffered();
  if (sender.finished || due < sender.credited_bytes + (kWindowBytes / 4)) return;
  const uint64_t credit = due - sender.credited_bytes;
  sender.credited_bytes = due;
  prompt_.push_back(
      {sender.from, cause, Input::kCredit, sender.from_connection, std::string(bytes_of(credit))});
}

void Network::absorb(int node, int cause, const NodeOutput& output) {
  if (output.kind == Output::kListen || output.kind == Output::kUnlisten) {
    const Listener listener{node, static_cast<Transport>(output.connection),
                            payload_as<channel::Address>(output.payload)};
    return output.kind == Output::kListen ? listeners_.add(listener) : listeners_.remove(listener);
  }
  if (output.kind == Output::kDatagram) return send_datagram(node, cause, output.payload);
  if (output.kind == Output::kConnect) {
    attempts_.push_back(
        {node, cause, output.connection, payload_as<channel::Route>(output.payload)});
    return;
  }
  const auto found = link_ids_.find(key(node, output.connection));
  if (found == link_ids_.end()) {
    // It was refused, or is given up before it was answered.
    return forget_attempts(node, output.connection);
  }
  const uint32_t id = found->second;
  if (output.kind == Output::kData) {
    link(id).framer.append(output.payload);
    written_in_step_.push_back(id);
  } else if (output.kind == Output::kConsumed) {
    link(id ^ 1U).consumed_bytes += payload_as<uint64_t>(output.payload);
    grant_credit(id ^ 1U, cause);
  } else {
    shut(id, cause, output.kind);
  }
}

void Network::end_step(int cause) {
  for (const uint32_t id : written_in_step_) {
    if (!links_.contains(id)) continue;
    hold_frames(id, cause);
    count_unfinished(link(id), link(id).framer.buffered());
    require_room_for(link(id).from);
    grant_credit(id, cause);
  }
  written_in_step_.clear();
  transit_.end_step();
}

void Network::remove_node(int node) {
  listeners_.remove_node(node);
  forget_attempts(node, std::nullopt);
  std::vector<uint32_t> open;
  for (const auto& [id, each] : links_) {
    if (each.from == node && !each.closed) open.push_back(static_cast<uint32_t>(id));
  }
  std::ranges::sort(open);
  for (const uint32_t id : open) shut(id, 0, Output::kClose);
}

std::optional<QueuedInput> Network::next_prompt_input() {
  while (prompt_.empty() && !attempts_.empty()) {
    connect(attempts_.front());
    attempts_.pop_front();
  }
  if (prompt_.empty()) return std::nullopt;
  QueuedInput input = std::move(prompt_.front());
  prompt_.pop_front();
  return input;
}

Message Network::take(size_t index) {
  Message message = std::move(pending_[index]);
  pending_.erase(pending_.begin() + static_cast<std::ptrdiff_t>(index));
  pending_bytes_ -= footprint(message);
  return message;
}

std::optional<QueuedInput> Network::deliver(size_t index) {
  Message message = take(index);
  if (observer_ != nullptr) observer_->on_delivered(message);
  transit_.note_delivery(message);
  return arrive(std::move(message));
}

std::optional<size_t> Network::first_due(int64_t time_ns) const {
  for (size_t i = 0; i < pending_.size(); ++i) {
    if (pending_[i].due_ns <= time_ns && is_free(pending_, i)) return i;
  }
  return std::nullopt;
}

int64_t Network::next_arrival_after(int64_t time_ns) const {
  int64_t next_ns = channel::kNever;
  for (const Message& message : pending_) {
    if (!message.stalled && message.due_ns > time_ns) next_ns = std::min(next_ns, message.due_ns);
  }
  return next_ns;
}

std::optional<QueuedInput> Network::arrive(Message message) {
  if (message.kind == Message::Kind::kDatagram) {
    return QueuedInput{message.to, message.cause, Input::kDatagram, 0,
                       message.route + message.bytes};
  }
  const Link& receiver = link(message.link ^ 1U);
  if (receiver.closed) {
    if (message.kind == Message::Kind::kData) {
      hold_on(message.link ^ 1U, message.cause, Message::Kind::kReset);
    }
    return std::nullopt;
  }
  Input kind = Input::kData;
  if (message.kind == Message::Kind::kFinish) kind = Input::kFinish;
  if (message.kind == Message::Kind::kReset) kind = Input::kReset;
  return QueuedInput{message.to, message.cause, kind, receiver.from_connection,
                     std::move(message.bytes)};
}

const LinkRule* Network::rule_of(int node, uint32_t connection) const {
  const auto found = link_ids_.find(key(node, connection));
  if (found == link_ids_.end()) return nullptr;
  const Link& reverse = links_.at(found->second ^ 1U);
  return reverse.finished ? nullptr : reverse.rule;
}

std::optional<Message> Network::unfinished_message() const {
  if (!has_partial_message()) return std::nullopt;
  uint64_t oldest = UINT64_MAX;
  for (const auto& [id, each] : links_) {
    if (each.unfinished_bytes != 0 && !each.rule->ignore_leftovers) oldest = std::min(oldest, id);
  }
  if (oldest == UINT64_MAX) return std::nullopt;
  const Link& sender = links_.at(oldest);
  return Message{{.from = sender.from, .to = links_.at(oldest ^ 1U).from},
                 0,
                 Message::Kind::kData,
                 std::string(sender.framer.unfinished()),
                 sender.rule};
}

void Network::rewind() {
  pending_.clear();
  pending_bytes_ = 0;
  last_message_id_ = 0;
  transit_.rewind();
  for (auto each = links_.begin(); each != links_.end(); ++each) {
    each.value().consumed_bytes = each.value().credited_bytes = 0;
  }
}

bool Network::is_stalled(const Envelope& message) const {
  return is_cut(message.from, message.to) || paused_.contains(message.to);
}

void Network::mark_stalled() {
  has_obstacles_ = !cuts_.empty() || !paused_.empty();
  for (Message& message : pending_) message.stalled = is_stalled(message);
}

bool Network::cut(int from, int to) {
  const bool is_new = cuts_.emplace(from, to).second;
  mark_stalled();
  return is_new;
}

bool Network::heal() {
  if (cuts_.empty()) return false;
  cuts_.clear();
  mark_stalled();
  attempts_.insert(attempts_.end(), cut_attempts_.begin(), cut_attempts_.end());
  cut_attempts_.clear();
  return true;
}

void Network::set_paused(int node, bool paused) {
  paused ? void(paused_.insert(node)) : void(paused_.erase(node));
  mark_stalled();
}

void Network::drop(size_t index) {
  const Message message = take(index);
  if (observer_ != nullptr) observer_->on_lost(message);
  if (message.kind != Message::Kind::kData) return;
  // Nobody will read it, and its room in the send window must not be lost with it.
  link(message.link).consumed_bytes += message.bytes.size();
  grant_credit(message.link, message.cause);
}

void Network::duplicate(size_t index) {
  hold(pending_[index]);
  // Next to the original, so that it cannot come after the end of its connection.
  std::rotate(pending_.begin() + static_cast<std::ptrdiff_t>(index) + 1, pending_.end() - 1,
              pending_.end());
}

std::vector<uint32_t> Network::connections_between(int one, int other) const {
  std::vector<uint32_t> found;
  for (const auto& [id, each] : links_) {
    if (each.from == one && links_.at(id ^ 1U).from == other) {
      found.push_back(static_cast<uint32_t>(id));
    }
  }
  std::ranges::sort(found);
  return found;
}

void Network::reset_connection(uint32_t id) {
  for (const uint32_t end : {id, id ^ 1U}) {
    const Link& each = link(end);
    if (each.closed) continue;
    link_ids_.erase(key(each.from, each.from_connection));
    prompt_.push_back({each.from, 0, channel::Input::kReset, each.from_connection});
  }
  remove_connection(id);
}

}  // namespace met
