#include "sharing/histories.hpp"

#include <algorithm>

#include "node/outputs.hpp"

namespace met {

Histories::Histories(int nodes) : histories_(nodes + 1) {
  for (int node = 1; node <= nodes; ++node)
    histories_[root(node)].node = static_cast<uint8_t>(node);
}

void Histories::path_of(HistoryId id, std::vector<HistoryId>& path) const {
  path.clear();
  for (; histories_[id].parent != 0; id = histories_[id].parent) path.push_back(id);
  std::ranges::reverse(path);
}

HistoryId Histories::extend(HistoryId parent, InputId input) {
  const auto [child, is_new] =
      children_.try_emplace(edge(parent, input), static_cast<HistoryId>(histories_.size()));
  if (is_new)
    histories_.push_back({.parent = parent, .input = input, .node = histories_[parent].node});
  return child->second;
}

HistoryId Histories::find(HistoryId parent, InputId input) const {
  const auto child = children_.find(edge(parent, input));
  return child != children_.end() ? child->second : 0;
}

std::string_view Histories::key_for(uint32_t tag, std::string_view bytes) {
  return key_.assign(bytes_of(tag)).append(bytes);
}

InputId Histories::input_for(uint32_t connection, bool is_request, std::string_view bytes) {
  // One node's client connection may have the number of another's link.
  const std::string_view key = key_for((connection * 2) + (is_request ? 1 : 0), bytes);
  const InputId known = inputs_.find(key);
  return known != 0 ? known : inputs_.add(key, {connection, is_request, std::string(bytes)});
}

void Histories::want(HistoryId id, bool inspection) {
  History& history = histories_[id];
  history.wants_inspection |= inspection;
  if (history.is_wanted) return;
  history.is_wanted = true;
  wanted_.push_back(id);
  for (id = history.parent; id != 0 && !histories_[id].is_on_the_way; id = histories_[id].parent) {
    histories_[id].is_on_the_way = true;
  }
}

std::vector<HistoryId> Histories::take_wanted() {
  std::vector<HistoryId> leaves;
  for (const HistoryId id : wanted_) {
    histories_[id].is_wanted = false;
    if (!histories_[id].is_on_the_way) leaves.push_back(id);
  }
  for (const HistoryId leaf : leaves) {
    for (HistoryId id = histories_[leaf].parent; histories_[id].is_on_the_way;
         id = histories_[id].parent) {
      histories_[id].is_on_the_way = false;
    }
  }
  wanted_.clear();
  return leaves;
}

size_t Histories::bytes() const {
  return (histories_.capacity() * sizeof(History)) + (children_.bucket_count() * 24) +
         inputs_.bytes() + outcomes.bytes() + inspections.bytes();
}

}  // namespace met
