#include "cluster/message.hpp"

#include <fmt/core.h>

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

}  // namespace met
