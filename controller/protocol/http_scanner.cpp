// Finds where HTTP messages end (RFC 9112), in one direction of a connection.
#include <fmt/core.h>
#include <http_parser.h>

#include <algorithm>
#include <utility>

#include "protocol/http.hpp"
#include "system/http_words.hpp"

namespace met {
namespace {

constexpr size_t kMaxMethodBytes = 64;

// The parser is given whole lines and runs of body bytes. So its callbacks, which are not told
// where they are, come at the end of a piece, and it sees the same wherever the writes fell.
class HttpScanner final : public Scanner {
 public:
  size_t message_length(std::string_view bytes) override {
    if (is_upgraded_) return bytes.size();
    if (!has_started_ && !start(bytes)) return 0;
    while (!std::exchange(at_boundary_, false)) {
      const std::string_view piece = body_left_ != 0 ? take_body(bytes) : take_line(bytes);
      if (piece.empty()) return 0;
      parse(piece, bytes);
    }
    searched_ = 0;
    return std::exchange(scanned_, 0);
  }

 private:
  static HttpScanner& self(http_parser* parser) { return *static_cast<HttpScanner*>(parser->data); }

  // False until the first word is there.
  bool start(std::string_view bytes) {
    scanned_ = std::min(bytes.find_first_not_of("\r\n", scanned_), bytes.size());
    const std::string_view rest = bytes.substr(scanned_, kMaxMethodBytes);
    const std::string_view word(rest.begin(), std::ranges::find_if_not(rest, is_http_token));
    if (word.size() == rest.size() && rest.size() < kMaxMethodBytes) return false;
    const bool is_response = rest.starts_with("HTTP/");
    if (!is_response && (word.empty() || !rest.substr(word.size()).starts_with(' '))) {
      throw FramingError("this is no HTTP", bytes);
    }
    // Only their request tells that these answers have no body, and it goes the other way.
    if (word == "HEAD" || word == "CONNECT") {
      throw FramingError(fmt::format("the answer to {} cannot be framed", word), bytes);
    }
    http_parser_init(&parser_, is_response ? HTTP_RESPONSE : HTTP_REQUEST);
    parser_.data = this;
    has_started_ = true;
    if (is_response) return true;
    // The parser knows only some methods, and all are framed alike.
    parse("GET", bytes);
    scanned_ += word.size();
    return true;
  }

  std::string_view take_body(std::string_view bytes) {
    const std::string_view piece = bytes.substr(scanned_, body_left_);
    body_left_ -= piece.size();
    scanned_ += piece.size();
    return piece;
  }

  std::string_view take_line(std::string_view bytes) {
    searched_ = std::min(bytes.find('\n', std::max(searched_, scanned_)), bytes.size());
    if (searched_ == bytes.size()) return {};
    const std::string_view line = bytes.substr(scanned_, searched_ + 1 - scanned_);
    scanned_ += line.size();
    // The parser lets both of these pass.
    if (std::exchange(follows_chunk_, false) && line != "\r\n") {
      throw FramingError("an HTTP chunk overruns", bytes);
    }
    if (const size_t at = line.find('\r'); at != line.npos && at + 2 != line.size()) {
      throw FramingError("an HTTP line holds a CR", bytes);
    }
    return line;
  }

  void parse(std::string_view piece, std::string_view bytes) {
    http_parser_settings settings{};
    settings.on_headers_complete = [](http_parser* parser) {
      if (parser->type == HTTP_RESPONSE && !http_status_has_body(parser->status_code)) return 1;
      self(parser).at_boundary_ = (parser->flags & F_CHUNKED) != 0;
      // With no length this is the largest number: the body ends with the connection.
      if (!self(parser).at_boundary_) self(parser).body_left_ = parser->content_length;
      return 0;
    };
    settings.on_chunk_header = [](http_parser* parser) {
      self(parser).body_left_ = parser->content_length;
      self(parser).follows_chunk_ = parser->content_length != 0;
      return 0;
    };
    settings.on_chunk_complete = [](http_parser* parser) {
      self(parser).at_boundary_ = true;
      return 0;
    };
    settings.on_message_complete = [](http_parser* parser) {
      self(parser).at_boundary_ = true;
      self(parser).has_started_ = false;
      self(parser).body_left_ = 0;
      self(parser).is_upgraded_ = parser->upgrade != 0;
      return 0;
    };
    http_parser_execute(&parser_, &settings, piece.data(), piece.size());
    require_http(parser_, bytes);
  }

  http_parser parser_{};
  // From the start of the message: what the parser has had, and where no line end is.
  size_t scanned_ = 0;
  size_t searched_ = 0;
  uint64_t body_left_ = 0;
  bool has_started_ = false;
  bool follows_chunk_ = false;
  bool at_boundary_ = false;
  bool is_upgraded_ = false;
};

}  // namespace

std::unique_ptr<Scanner> http_scanner() { return std::make_unique<HttpScanner>(); }

}  // namespace met
