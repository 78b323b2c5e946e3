#include "protocol/client.hpp"

#include <fmt/core.h>

#include "protocol/framer.hpp"
#include "protocol/http.hpp"
#include "protocol/resp.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "trace/bytes.hpp"
#include "trace/json.hpp"

namespace met {

using Protocol = ClientSettings::Protocol;

std::string encode_request(const ClientSettings& client, const RequestWords& words) {
  if (client.protocol == Protocol::kResp) return encode_resp(words);
  if (client.protocol == Protocol::kHttp) return encode_http(words);
  std::string text = joined(words, " ");
  if (client.protocol == Protocol::kRaw) return text;
  if (client.protocol == Protocol::kNone) {
    throw InputError(
        fmt::format(R"("{}" is sent to a node whose "client" is "none")", printable(text)));
  }
  // Many servers end a line at a lone CR too. One that stands last is the CR of a CRLF.
  const size_t line_end = text.find_first_of("\r\n");
  if (line_end != std::string::npos && text.substr(line_end) != "\r") {
    throw InputError(fmt::format(R"(the request "{}" holds a newline, so it would be two lines)",
                                 printable(text)));
  }
  return text + "\n";
}

size_t reply_length(const ClientSettings& client, std::string_view request,
                    std::string_view bytes) {
  switch (client.protocol) {
    case Protocol::kResp: return resp_length(bytes);
    case Protocol::kLines: return bytes.find('\n') + 1;
    case Protocol::kHttp: return http_response_length(bytes, request.starts_with("HEAD "));
    default: return bytes.size();
  }
}

bool is_push(const ClientSettings& client, std::string_view request, std::string_view reply) {
  return client.protocol == Protocol::kResp && is_resp_push(request, reply);
}

bool answers_in_order(const ClientSettings& client) {
  return client.protocol == Protocol::kResp || client.protocol == Protocol::kHttp;
}

bool has_known_handshake(const ClientSettings& client) {
  return client.protocol != Protocol::kLines && client.protocol != Protocol::kRaw;
}

bool is_handshake(const ClientSettings& client, std::string_view request) {
  return client.protocol == Protocol::kResp && is_resp_handshake(request);
}

Value decode_reply(const ClientSettings& client, std::string_view reply) {
  try {
    if (client.protocol == Protocol::kResp) return decode_resp(reply);
    if (client.protocol == Protocol::kHttp) return decode_http_response(reply);
  } catch (const FramingError& error) {
    return Value::Object{{"error", error.what()}};
  }
  if (client.protocol == Protocol::kRaw) return bytes_to_value(reply);
  if (client.protocol == Protocol::kLines) {
    if (reply.ends_with('\n')) reply.remove_suffix(1);
    if (reply.ends_with('\r')) reply.remove_suffix(1);
  }
  return std::string(reply);
}

std::string reply_text(const ClientSettings& client, std::string_view reply) {
  if (client.protocol == Protocol::kRaw) return std::string(reply);
  const Value value = decode_reply(client, reply);
  const Value* inner = value.find(client.protocol == Protocol::kHttp ? "body" : "error");
  return to_plain_text(inner != nullptr ? *inner : value);
}

bool is_refusal(const ClientSettings& client, std::string_view reply) {
  if (client.protocol == Protocol::kResp && is_resp_error(reply)) return true;
  if (client.protocol == Protocol::kHttp) {
    const Value response = decode_reply(client, reply);
    const Value* status = response.find("status");
    if (status == nullptr || *status->integer() >= 400) return true;
  }
  return !client.refusal.empty() && reply_text(client, reply).starts_with(client.refusal);
}

}  // namespace met
