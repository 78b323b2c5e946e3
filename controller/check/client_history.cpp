#include "check/client_history.hpp"

#include "protocol/client.hpp"
#include "trace/trace_file.hpp"

namespace met {

void ClientHistory::add_event(const Event& event, const RequestWords& words, int64_t time_ns) {
  Value& entry = entries_.emplace_back(event_to_value(event));
  if (!words.empty()) entry.set("send", Value::Array(words.begin(), words.end()));
  entry.set("time_ns", time_ns);
}

void ClientHistory::add_reply(const Request& request, const ClientSettings& client,
                              std::string_view reply, int64_t time_ns) {
  entries_.emplace_back(Value::Object{{"event", "reply"},
                                      {"number", request.number},
                                      {"node", request.node},
                                      {"accepted", !is_refusal(client, reply)},
                                      {"reply", decode_reply(client, reply)},
                                      {"time_ns", time_ns}});
}

}  // namespace met
