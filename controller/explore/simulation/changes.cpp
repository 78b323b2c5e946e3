#include "explore/simulation/changes.hpp"

#include <algorithm>
#include <bit>

namespace met {
namespace {

constexpr size_t kKindBytes = 24;

uint64_t kind_of_message(const Message& message) {
  uint64_t kind = mixed((static_cast<uint64_t>(message.from) * kMaxNodes) + message.to);
  const auto add = [&](uint64_t part) { kind = mixed(kind + part); };
  // Whether the sender opened the connection, which tells a question from an answer.
  add(message.link & 1U);
  add(static_cast<uint64_t>(message.kind));
  add(std::bit_width(message.bytes.size()));
  // Words, but not the stray letters of a binary number.
  const std::string_view start = std::string_view(message.bytes).substr(0, kKindBytes);
  const auto is_letter = [](char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; };
  for (const auto* word = start.begin(); word != start.end();) {
    const auto* end = std::find_if_not(word, start.end(), is_letter);
    if (end - word > 3) add(hash_bytes({word, end}));
    word = std::find_if(end, start.end(), is_letter);
  }
  return kind;
}

}  // namespace

Changes::Changes(Cluster& cluster, int64_t memory_ns) : cluster_(cluster), memory_ns_(memory_ns) {
  cluster.set_observer(this);
}

void Changes::note(int node) {
  if (std::ranges::count(changed_, node) == 0) changed_.push_back(node);
}

void Changes::on_sent(const Message& message) {
  const int64_t now_ns = cluster_.now_ns();
  const auto [last, is_new] = last_sent_ns_.try_emplace(kind_of_message(message), now_ns);
  if (is_new || now_ns - last->second > memory_ns_) note(message.from);
  last.value() = now_ns;
}

}  // namespace met
