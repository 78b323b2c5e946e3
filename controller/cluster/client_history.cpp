#include "cluster/client_history.hpp"

#include "cluster/checks.hpp"
#include "protocol/client.hpp"
#include "trace/trace_file.hpp"

namespace met {

void ClientHistory::start(int64_t now_ns) {
  start_ns_ = now_ns;
  entries_.clear();
  waiting_.clear();
}

void ClientHistory::add_event(const Event& event, const RequestWords& words, int64_t now_ns) {
  Value& entry = entries_.emplace_back(event_to_value(event));
  if (!words.empty()) entry.set("send", Value::Array(words.begin(), words.end()));
  entry.set("time_ns", now_ns - start_ns_);
}

void ClientHistory::add_reply(const Request& request, const std::string& reply, int64_t now_ns) {
  if (!keeps_entries_) return;
  const ClientSettings& client = plans_[request.node - 1].client;
  entries_.emplace_back(Value::Object{{"event", "reply"},
                                      {"number", request.number},
                                      {"node", request.node},
                                      {"accepted", !is_refusal(client, reply)},
                                      {"reply", decode_reply(client, reply)},
                                      {"time_ns", now_ns - start_ns_}});
}

void ClientHistory::add_outcome(const Request& request, const std::optional<std::string>& reply,
                                int64_t now_ns) {
  if (reply) return add_reply(request, *reply, now_ns);
  if (keeps_entries_ || !request.reply_must.empty()) waiting_.emplace(request.number, request);
}

void ClientHistory::add_late(const std::vector<Reply>& replies) {
  for (const Reply& reply : replies) {
    const auto waiting = waiting_.extract(reply.request);
    if (waiting.empty()) continue;
    const Request& request = waiting.mapped();
    add_reply(request, reply.bytes, reply.time_ns);
    if (auto failure = check_reply(request, plans_[request.node - 1].client, reply.bytes)) {
      throw Failed(*failure);
    }
  }
}

}  // namespace met
