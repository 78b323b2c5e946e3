#include "protocol/http.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "protocol/framer.hpp"
#include "protocol/http_lines.hpp"
#include "protocol/http_reader.hpp"
#include "support/errors.hpp"
#include "support/text.hpp"
#include "system/http_words.hpp"

namespace met {
namespace {

// Reads past any interim responses. The reader has no head if the bytes end before that.
HttpReader read_final_head(std::string_view& bytes) {
  for (;;) {
    HttpReader reader(HttpReader::Expected::kResponse);
    if (!reader.read_head(bytes) || !reader.head().is_interim()) return reader;
  }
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
      return equals_in_any_case(header->substr(0, colon), name);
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
  std::string_view rest = bytes;
  HttpReader reader = read_final_head(rest);
  const bool is_whole = reader.has_head() && (answers_head || reader.read_body(rest, nullptr));
  return is_whole ? bytes.size() - rest.size() : 0;
}

Value decode_http_response(std::string_view bytes) {
  std::string_view rest = bytes;
  HttpReader reader = read_final_head(rest);
  std::string body;
  // A head alone may be the answer to HEAD.
  const bool is_whole = reader.has_head() && (rest.empty() || reader.read_body(rest, &body) ||
                                              reader.head().body == HttpHead::Body::kUntilClose);
  if (!is_whole) throw FramingError("the HTTP response is cut short", bytes);
  return Value::Object{{"status", reader.head().status}, {"body", std::move(body)}};
}

}  // namespace met
