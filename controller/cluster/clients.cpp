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

void Clients::add(uint32_t connection, const Caller& caller) {
  all_.push_back({.id = connection, .caller = caller});
}

void Clients::remove(uint32_t connection) {
  all_.erase(std::ranges::find(all_, connection, &Connection::id));
}

std::optional<uint32_t> Clients::connection_for(const Caller& caller) const {
  for (const Connection& each : all_) {
    if (each.caller == caller && (each.waiting.empty() || !caller.name.empty())) return each.id;
  }
  return std::nullopt;
}

bool Clients::has(uint32_t connection) const {
  return std::ranges::find(all_, connection, &Connection::id) != all_.end();
}

bool Clients::has_any_for(const Caller& caller) const {
  return std::ranges::find(all_, caller, &Connection::caller) != all_.end();
}

bool Clients::is_waiting() const {
  return std::ranges::any_of(
      all_, [](const Connection& each) { return !each.waiting.empty() || !each.received.empty(); });
}

bool Clients::awaits(int request) const {
  return std::ranges::any_of(all_, [&](const Connection& each) {
    return std::ranges::count(each.waiting, request, &Sent::request) != 0;
  });
}

std::optional<uint32_t> Clients::waiting_connection_of(const Caller& caller) const {
  for (const Connection& each : all_) {
    if (each.caller == caller && !each.waiting.empty()) return each.id;
  }
  return std::nullopt;
}

void Clients::expect_reply(uint32_t connection, int request, std::string_view bytes) {
  Connection& used = *std::ranges::find(all_, connection, &Connection::id);
  used.waiting.push_back({request, std::string(bytes.substr(0, kRequestStartBytes))});
  if (request != 0) used.last_request = request;
}

void Clients::forget_requests() {
  for (Connection& each : all_) each.last_request = 0;
}

bool Clients::absorb(const NodeOutput& output) {
  using channel::Output;
  const bool ends = output.kind == Output::kFinish || output.kind == Output::kClose ||
                    output.kind == Output::kReset;
  const auto connection = std::ranges::find(all_, output.connection, &Connection::id);
  if (connection == all_.end() || (output.kind != Output::kData && !ends)) return false;
  if (ends) connection->ended_by = output.kind;
  connection->received += output.payload;
  return true;
}

void Clients::take_replies(Connection& connection, int cause, std::vector<Reply>& replies) const {
  std::vector<Sent>& waiting = connection.waiting;
  std::string_view rest = connection.received;
  int owner_of_extras = connection.last_request;
  while (!rest.empty()) {
    const std::string_view asked = waiting.empty() ? std::string_view() : waiting.front().start;
    size_t length = reply_length(*settings_, asked, rest);
    // HTTP/1.0, and many line servers, end their reply by closing.
    if (length == 0 && connection.ended_by) length = rest.size();
    if (length == 0) break;
    if (replies.size() == kMaxRepliesAtOnce) {
      throw Failed({.verdict = Verdict::kHang,
                    .node = node_,
                    .summary = fmt::format("node {} floods its client: over {} replies in one step",
                                           node_, with_commas(kMaxRepliesAtOnce))});
    }
    const std::string_view bytes = rest.substr(0, length);
    rest.remove_prefix(length);
    if (waiting.empty() || is_push(*settings_, asked, bytes)) {
      replies.push_back({owner_of_extras, node_, std::string(bytes), true});
      continue;
    }
    // Where some requests need no reply, as in IRC, a reply belongs to the request that led to it.
    auto answered = answers_in_order(*settings_)
                        ? waiting.begin()
                        : std::ranges::find(waiting, cause, &Sent::request);
    if (answered == waiting.end()) answered = waiting.begin();
    replies.push_back({answered->request, node_, std::string(bytes)});
    // Further lines of an inspection's answer are not for the client whose connection it shares.
    if (answered->request == 0) owner_of_extras = 0;
    waiting.erase(waiting.begin(), answered + 1);
  }
  if (rest.size() > kMaxMessageBytes)
    throw FramingError(fmt::format("a reply is over {} MB", kMaxMessageBytes >> 20), rest);
  connection.received.erase(0, connection.received.size() - rest.size());
}

std::vector<uint32_t> Clients::end_step(int cause, bool has_cut_short,
                                        std::vector<Reply>& replies) {
  std::vector<uint32_t> to_close;
  for (Connection& connection : all_) {
    if (has_cut_short && settings_->protocol == ClientSettings::Protocol::kRaw &&
        !connection.ended_by)
      continue;
    try {
      take_replies(connection, cause, replies);
    } catch (const FramingError& error) {
      throw ControlError(fmt::format(R"(node {}'s reply does not fit the "client" protocol: {})",
                                     node_, error.what()));
    }
    if (connection.ended_by == channel::Output::kFinish) to_close.push_back(connection.id);
  }
  std::erase_if(all_, [](const Connection& each) { return each.ended_by.has_value(); });
  return to_close;
}

}  // namespace met
