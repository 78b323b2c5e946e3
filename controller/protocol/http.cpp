#include "protocol/http.hpp"

#include <fmt/core.h>
#include <http_parser.h>
#include <strings.h>

#include <algorithm>
#include <utility>

#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"

namespace met {
namespace {

struct Response {
  bool answers_head = false;
  bool has_head = false;
  size_t length = 0;
  bool ends_with_connection = false;
  int status = 0;
  std::string body;
};

Response parse_response(std::string_view bytes, bool answers_head) {
  http_parser_settings settings{};
  settings.on_headers_complete = [](http_parser* parser) {
    auto& response = *static_cast<Response*>(parser->data);
    response.has_head = parser->status_code >= HTTP_STATUS_OK;
    return response.answers_head || !http_status_has_body(parser->status_code) ? 1 : 0;
  };
  settings.on_body = [](http_parser* parser, const char* at, size_t count) {
    static_cast<Response*>(parser->data)->body.append(at, count);
    return 0;
  };
  settings.on_message_complete = [](http_parser* parser) {
    if (parser->status_code >= 200 || parser->upgrade != 0) http_parser_pause(parser, 1);
    return 0;
  };
  Response response{.answers_head = answers_head};
  http_parser parser{};
  http_parser_init(&parser, HTTP_RESPONSE);
  parser.data = &response;
  const size_t parsed = http_parser_execute(&parser, &settings, bytes.data(), bytes.size());
  require_http(parser, bytes);
  response.status = parser.status_code;
  if (parser.http_errno == HPE_PAUSED) {
    response.length = parsed;
  } else {
    http_parser_execute(&parser, &settings, nullptr, 0);
    response.ends_with_connection = parser.http_errno == HPE_PAUSED;
  }
  return response;
}

// A value put into a path stays a part of the path.
std::string escaped_target(std::string_view target) {
  std::string text;
  for (const char letter : target) {
    const auto byte = static_cast<unsigned char>(letter);
    text += byte > ' ' && byte < 0x7f ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return text;
}

}  // namespace

bool http_status_has_body(unsigned status) {
  return status >= HTTP_STATUS_OK && status != HTTP_STATUS_NO_CONTENT &&
         status != HTTP_STATUS_NOT_MODIFIED;
}

void require_http(const http_parser& parser, std::string_view bytes) {
  const auto error = static_cast<http_errno>(parser.http_errno);
  if (error == HPE_OK || error == HPE_PAUSED) return;
  throw FramingError(fmt::format("this is no HTTP ({})", http_errno_description(error)), bytes);
}

std::string encode_http(const std::vector<std::string>& words) {
  if (words.size() < 2 || words[0].empty() || words[1].empty() ||
      !std::ranges::all_of(words[0], is_http_token)) {
    throw InputError(fmt::format(R"(an HTTP request starts like "GET /path", not "{}")",
                                 printable(joined(words, " "))));
  }
  const auto headers_end = std::find_if_not(words.begin() + 2, words.end(), is_http_header);
  const std::string body = joined({headers_end, words.end()}, " ");
  std::string bytes = fmt::format("{} {} HTTP/1.1\r\n", words[0], escaped_target(words[1]));
  bool has_host = false;
  bool has_length = false;
  for (auto header = words.begin() + 2; header != headers_end; ++header) {
    const size_t colon = header->find(':');
    const auto is = [&](const char* name) {
      return strcasecmp(header->substr(0, colon).c_str(), name) == 0;
    };
    // What the server did not take for the body, it would take for a second request.
    if (is("Transfer-Encoding") ||
        (is("Content-Length") &&
         parse_integer(trimmed(header->substr(colon + 1))) != std::ssize(body))) {
      throw InputError(fmt::format(
          R"(the body is sent whole, and has {}. Leave out "{}", or use the "raw" client)",
          counted(body.size(), "byte"), printable(*header)));
    }
    has_host |= is("Host");
    if (is("Content-Length") && std::exchange(has_length, true)) continue;
    bytes += *header + "\r\n";
  }
  if (!has_host) bytes += "Host: localhost\r\n";
  if (!has_length && (!body.empty() || words[0].starts_with('P'))) {
    bytes += fmt::format("Content-Length: {}\r\n", body.size());
  }
  return bytes + "\r\n" + body;
}

size_t http_response_length(std::string_view bytes, bool answers_head) {
  return bytes.empty() ? 0 : parse_response(bytes, answers_head).length;
}

Value decode_http_response(std::string_view bytes) {
  Response response = parse_response(bytes, false);
  const bool may_answer_head = response.has_head && response.body.empty() &&
                               (bytes.ends_with("\n\r\n") || bytes.ends_with("\n\n"));
  if (response.length == 0 && !response.ends_with_connection && !may_answer_head) {
    throw FramingError("the HTTP response is cut short", bytes);
  }
  return Value::Object{{"status", response.status}, {"body", std::move(response.body)}};
}

}  // namespace met
