#include "debugger/outside_request.hpp"

#include <http_parser.h>
#include <strings.h>

#include "protocol/framer.hpp"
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

struct HttpParts {
  std::string target;
  std::vector<std::pair<std::string, std::string>> headers;
  std::string body;
  bool has_head = false;
};

HttpParts& parts_of(http_parser* parser) { return *static_cast<HttpParts*>(parser->data); }

// The bytes are parsed in one call, so each name and value comes in one piece.
http_parser_settings http_callbacks() {
  http_parser_settings settings{};
  settings.on_url = [](http_parser* parser, const char* at, size_t count) {
    parts_of(parser).target.assign(at, count);
    return 0;
  };
  settings.on_header_field = [](http_parser* parser, const char* at, size_t count) {
    parts_of(parser).headers.emplace_back(std::string(at, count), "");
    return 0;
  };
  settings.on_header_value = [](http_parser* parser, const char* at, size_t count) {
    parts_of(parser).headers.back().second.append(at, count);
    return 0;
  };
  settings.on_headers_complete = [](http_parser* parser) {
    parts_of(parser).has_head = true;
    return 0;
  };
  settings.on_body = [](http_parser* parser, const char* at, size_t count) {
    parts_of(parser).body.append(at, count);
    return 0;
  };
  settings.on_message_complete = [](http_parser* parser) {
    http_parser_pause(parser, 1);
    return 0;
  };
  return settings;
}

OutsideRequest read_http(std::string_view bytes) {
  HttpParts parts;
  http_parser parser{};
  http_parser_init(&parser, HTTP_REQUEST);
  parser.data = &parts;
  const http_parser_settings settings = http_callbacks();
  const size_t parsed = http_parser_execute(&parser, &settings, bytes.data(), bytes.size());
  const bool is_whole = parser.http_errno == HPE_PAUSED;
  if (!is_whole && parser.http_errno != HPE_OK) throw FramingError("this is no HTTP", bytes);

  OutsideRequest request{.length = is_whole ? parsed : 0,
                         .words = {http_method_str(http_method(parser.method)), parts.target}};
  for (const auto& header : parts.headers) {
    const auto is = [&](const char* name) { return strcasecmp(header.first.c_str(), name) == 0; };
    request.awaits_continue |= is("Expect") && parts.has_head && !is_whole;
    // The body is framed anew, and the real port must not end up in a trace.
    if (is("Expect") || is("Content-Length") || is("Transfer-Encoding") ||
        (is("Host") && header.second.starts_with("127.0.0.1:"))) {
      continue;
    }
    request.words.push_back(header.first + ": " + header.second);
  }
  add_http_body(request.words, parts.body);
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
