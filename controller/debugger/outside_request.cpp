#include "debugger/outside_request.hpp"

#include "protocol/framer.hpp"
#include "protocol/http_lines.hpp"
#include "protocol/http_reader.hpp"
#include "protocol/resp.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

OutsideRequest read_resp(std::string_view bytes) {
  OutsideRequest request{.length = resp_length(bytes)};
  if (request.length == 0) return request;
  const Value value = decode_resp(bytes.substr(0, request.length));
  if (value.array() != nullptr) {
    for (const Value& word : *value.array()) request.words.push_back(to_plain_text(word));
  } else if (auto words = split_words(to_plain_text(value))) {
    request.words = std::move(*words);
  } else {
    throw FramingError("a quote is left open", bytes);
  }
  return request;
}

// This is called again whenever more has arrived, so the body is copied only once it is whole.
OutsideRequest read_http(std::string_view bytes) {
  HttpReader probe(HttpReader::Expected::kRequest);
  std::string_view rest = bytes;
  if (!probe.read_head(rest)) return {};
  if (!probe.read_body(rest, nullptr)) return {.awaits_continue = probe.head().expects_continue};

  OutsideRequest request{.length = bytes.size() - rest.size(),
                         .words = {probe.head().method, probe.head().target}};
  for (const auto& field : probe.head().fields) {
    const auto is = [&](const char* name) { return equals_in_any_case(field.first, name); };
    // The body is framed anew, and the real port must not end up in a trace.
    if (is("Expect") || is("Content-Length") || is("Transfer-Encoding") ||
        (is("Host") && field.second.starts_with("127.0.0.1:"))) {
      continue;
    }
    request.words.push_back(field.first + ": " + field.second);
  }
  HttpReader reader(HttpReader::Expected::kRequest);
  std::string body;
  reader.read_head(bytes);
  reader.read_body(bytes, &body);
  add_http_body(request.words, body);
  return request;
}

}  // namespace

OutsideRequest read_outside_request(const ClientSettings& client, std::string_view bytes) {
  if (bytes.empty()) return {};
  if (client.protocol == ClientSettings::Protocol::kResp) return read_resp(bytes);
  if (client.protocol == ClientSettings::Protocol::kHttp) return read_http(bytes);
  if (client.protocol == ClientSettings::Protocol::kRaw)
    return {bytes.size(), {std::string(bytes)}};
  const size_t end = bytes.find('\n');
  if (end == bytes.npos) return {};
  return {end + 1, {std::string(bytes.substr(0, end))}};
}

}  // namespace met
