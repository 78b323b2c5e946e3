#include "cluster/http.hpp"

#include <fmt/core.h>
#include <http_parser.h>
#include <strings.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "cluster/framer.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"

namespace met {
namespace {

void require_parsed(const http_parser& parser, std::string_view bytes) {
  const auto error = static_cast<http_errno>(parser.http_errno);
  if (error == HPE_OK || error == HPE_PAUSED) return;
  throw FramingError(fmt::format("this is no HTTP ({})", http_errno_description(error)), bytes);
}

int mark_boundary(http_parser* parser) {
  *static_cast<bool*>(parser->data) = true;
  return 0;
}

struct Response {
  bool answers_head = false;
  size_t length = 0;
  int status = 0;
  std::string body;
};

Response parse_response(std::string_view bytes, bool answers_head) {
  http_parser_settings settings{};
  settings.on_headers_complete = [](http_parser* parser) {
    return static_cast<Response*>(parser->data)->answers_head ? 1 : 0;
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
  require_parsed(parser, bytes);
  if (parser.http_errno == HPE_PAUSED) response.length = parsed;
  response.status = parser.status_code;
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

HttpScanner::HttpScanner() : parser_(std::make_unique<http_parser>()) {
  http_parser_init(parser_.get(), HTTP_BOTH);
  parser_->data = &at_boundary_;
}

HttpScanner::~HttpScanner() = default;

size_t HttpScanner::message_length(std::string_view bytes) {
  if (upgraded_) return bytes.size();
  http_parser_settings settings{};
  settings.on_headers_complete = [](http_parser* parser) {
    return (parser->flags & F_CHUNKED) != 0 ? mark_boundary(parser) : 0;
  };
  settings.on_chunk_complete = mark_boundary;
  settings.on_message_complete = [](http_parser* parser) {
    http_parser_pause(parser, 1);
    return mark_boundary(parser);
  };
  // Line by line, as the callbacks are not told where they are.
  while (scanned_ < bytes.size()) {
    const size_t end = std::min(bytes.find('\n', scanned_), bytes.size() - 1) + 1;
    scanned_ += http_parser_execute(parser_.get(), &settings, &bytes[scanned_], end - scanned_);
    require_parsed(*parser_, bytes);
    http_parser_pause(parser_.get(), 0);
    if (std::exchange(at_boundary_, false)) {
      upgraded_ = parser_->upgrade != 0;
      return std::exchange(scanned_, 0);
    }
  }
  return 0;
}

std::string encode_http(const std::vector<std::string>& words) {
  const auto is_letter = [](unsigned char letter) { return std::isalpha(letter) != 0; };
  if (words.size() < 2 || words[0].empty() || words[1].empty() ||
      !std::ranges::all_of(words[0], is_letter)) {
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
  return Value::Object{{"status", response.status}, {"body", std::move(response.body)}};
}

}  // namespace met
