#include "cluster/clients.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/client.hpp"
#include "protocol/framer.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/verdict.hpp"

namespace met {
namespace {

// A step's limit on bytes does not bound these: a reply of one byte takes sixty to keep.
constexpr size_t kMaxRepliesAtOnce = 1'000'000;

}  // namespace

std::optional<uint32_t> Clients::free_connection() const {
  const auto client = std::ranges::find(all_, false, &Client::waiting);
  return client != all_.end() ? std::optional(client->connection) : std::nullopt;
}

bool Clients::is_waiting() const {
  return std::ranges::any_of(
      all_, [](const Client& each) { return each.waiting || !each.received.empty(); });
}

void Clients::expect_reply(uint32_t connection, int request, std::string_view bytes) {
  Client& client = *std::ranges::find(all_, connection, &Client::connection);
  client.request = request;
  client.request_start = bytes.substr(0, 8);
  client.waiting = true;
}

bool Clients::absorb(const NodeOutput& output) {
  using channel::Output;
  const bool ends = output.kind == Output::kFinish || output.kind == Output::kClose ||
                    output.kind == Output::kReset;
  const auto client = std::ranges::find(all_, output.connection, &Client::connection);
  if (client == all_.end() || (output.kind != Output::kData && !ends)) return false;
  if (ends) client->ended_by = output.kind;
  client->received += output.payload;
  return true;
}

void Clients::take_replies(Client& client, std::vector<Reply>& replies) const {
  std::string_view rest = client.received;
  while (!rest.empty()) {
    size_t length = reply_length(*settings_, client.request_start, rest);
    // HTTP/1.0, and many line servers, end their reply by closing.
    if (length == 0 && client.ended_by) length = rest.size();
    if (length == 0) break;
    if (replies.size() == kMaxRepliesAtOnce) {
      throw Failed({.verdict = Verdict::kHang,
                    .node = node_,
                    .summary = fmt::format("node {} floods its client: over {} replies in one step",
                                           node_, with_commas(kMaxRepliesAtOnce))});
    }
    replies.push_back(
        {client.request, node_, std::string(rest.substr(0, length)), !client.waiting});
    client.waiting = false;
    rest.remove_prefix(length);
  }
  if (rest.size() > kMaxMessageBytes)
    throw FramingError(fmt::format("a reply is over {} MB", kMaxMessageBytes >> 20), rest);
  client.received.erase(0, client.received.size() - rest.size());
}

std::vector<uint32_t> Clients::end_step(std::vector<Reply>& replies) {
  std::vector<uint32_t> to_close;
  for (Client& client : all_) {
    try {
      take_replies(client, replies);
    } catch (const FramingError& error) {
      throw ControlError(fmt::format(R"(node {}'s reply does not fit the "client" protocol: {})",
                                     node_, error.what()));
    }
    if (client.ended_by == channel::Output::kFinish) to_close.push_back(client.connection);
  }
  std::erase_if(all_, [](const Client& client) { return client.ended_by.has_value(); });
  return to_close;
}

}  // namespace met
