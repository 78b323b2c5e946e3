// What faults do to connections and messages.
#include <algorithm>

#include "cluster/network.hpp"

namespace met {

bool Network::is_stalled(const Envelope& message) const {
  return is_cut(message.from, message.to) || paused_.contains(message.to);
}

void Network::mark_stalled() {
  has_obstacles_ = !cuts_.empty() || !paused_.empty();
  for (Message& message : pending_) message.stalled = is_stalled(message);
}

void Network::cut(int from, int to) {
  cuts_.emplace(from, to);
  mark_stalled();
}

void Network::heal() {
  cuts_.clear();
  mark_stalled();
  dials_.insert(dials_.end(), cut_dials_.begin(), cut_dials_.end());
  cut_dials_.clear();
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
