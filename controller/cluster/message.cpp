#include "cluster/message.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "protocol/client.hpp"
#include "protocol/decode.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {

std::string describe_content(const Message& message, size_t max_bytes) {
  if (message.kind == Message::Kind::kFinish) return "(the connection closes)";
  if (message.kind == Message::Kind::kReset) return "(the connection is reset)";
  if (message.kind != Message::Kind::kData || message.rule->framing.kind != Framing::Kind::kResp) {
    return printable(message.bytes, max_bytes);
  }
  const Value value = decode_reply({}, message.bytes);
  std::vector<std::string> words;
  for (const Value& word : value.array() != nullptr ? *value.array() : Value::Array{value}) {
    words.push_back(to_plain_text(word));
  }
  return printable(joined(words, " "), max_bytes);
}

std::string summary_of(const Message& message, size_t max_bytes) {
  if (message.bytes.empty()) return describe_content(message);
  const bool is_framed = message.kind == Message::Kind::kData;
  return summary_of(message.bytes, is_framed ? message.rule->framing.kind : Framing::Kind::kBurst,
                    max_bytes);
}

std::string describe(const Message& message) {
  return fmt::format("message {}, node {} to node {}{}: {}", message.id, message.from, message.to,
                     message.cause != 0 ? fmt::format(", from request {}", message.cause) : "",
                     describe_content(message));
}

std::string list_pending(const std::deque<Message>& pending) {
  constexpr size_t kListedMessages = 10;
  if (pending.empty()) return "Nothing is pending.\n";
  std::string text = "Pending:\n";
  for (size_t i = 0; i < std::min(pending.size(), kListedMessages); ++i) {
    text += "  " + describe(pending[i]) + "\n";
  }
  if (pending.size() > kListedMessages) {
    text += fmt::format("  and {} more\n", with_commas(pending.size() - kListedMessages));
  }
  return text;
}

bool may_be_lost(const Message& message) {
  return message.kind == Message::Kind::kDatagram ||
         (message.kind == Message::Kind::kData && message.rule->lossy);
}

Failure missing_message(const Event& event, const Delivery& delivery,
                        const std::deque<Message>& pending) {
  Failure failure{.verdict = Verdict::kMissingMessage,
                  .node = delivery.to,
                  .summary = fmt::format("cannot {}: no such message is pending", describe(event)),
                  .details = list_pending(pending)};
  for (size_t i = 0; i < pending.size(); ++i) {
    if (!matches_envelope(delivery, pending[i]) || is_free(pending, i) ||
        (delivery.message != 0 && delivery.message != pending[i].id) ||
        pending[i].bytes.find(delivery.containing) == std::string::npos) {
      continue;
    }
    if (pending[i].stalled) {
      failure.summary = fmt::format("cannot {}: a partition or a pause holds message {} up",
                                    describe(event), pending[i].id);
      break;
    }
    const Message& blocker = pending[blocker_of(pending, i).value_or(i)];
    failure.summary = fmt::format(
        "cannot {}: message {} is behind message {}{}", describe(event), pending[i].id, blocker.id,
        blocker.link == pending[i].link ? R"( on its link. "order": "any" lets data overtake)"
                                        : R"(, which led to it, and the "order" is "causal")");
    break;
  }
  return failure;
}

}  // namespace met
