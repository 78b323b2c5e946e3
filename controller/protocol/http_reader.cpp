#include "protocol/http_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/rfc7230.hpp>
#include <boost/version.hpp>
#include <limits>

#include "protocol/framer.hpp"
#include "protocol/http_lines.hpp"

namespace met {

class HttpReader::Parser {
 public:
  virtual ~Parser() = default;
  // Gives how many bytes it took. Throws FramingError.
  virtual size_t parse(std::string_view bytes, HttpHead& head, std::string* body) = 0;
  [[nodiscard]] virtual bool has_ended() const = 0;

  // Of the sized body or the chunk that is being read.
  uint64_t content_left = 0;
};

template <bool kIsRequest>
class HttpReader::BeastParser final : public Parser, boost::beast::http::basic_parser<kIsRequest> {
 public:
  // The limits are ours. Boost 1.74 takes "no limit" on a body for a limit of nothing.
  BeastParser() {
    this->header_limit(std::numeric_limits<int32_t>::max());
    this->body_limit(std::numeric_limits<uint64_t>::max());
  }

  size_t parse(std::string_view bytes, HttpHead& head, std::string* body) override {
    head_ = &head;
    body_ = body;
    Error error;
    const size_t taken = this->put(boost::asio::const_buffer(bytes.data(), bytes.size()), error);
    if (error && (error != boost::beast::http::error::need_more || taken != bytes.size())) {
      throw FramingError(fmt::format("this is no HTTP ({})", error.message()), bytes.substr(taken));
    }
    return taken;
  }

  [[nodiscard]] bool has_ended() const override { return this->is_done(); }

 private:
  using Error = boost::beast::error_code;
  using Field = boost::beast::http::field;
  using Text = boost::beast::string_view;

  void on_request_impl(boost::beast::http::verb, Text method, Text target, int, Error&) override {
    head_->method.assign(method.data(), method.size());
    head_->target.assign(target.data(), target.size());
  }

  void on_response_impl(int status, Text, int, Error&) override { head_->status = status; }

  void on_field_impl(Field field, Text name, Text value, Error&) override {
    head_->fields.emplace_back(std::string(name.data(), name.size()),
                               std::string(value.data(), value.size()));
    head_->has_upgrade |= field == Field::upgrade;
    has_coding_ |= field == Field::transfer_encoding;
    head_->expects_continue |=
        field == Field::expect && boost::beast::http::token_list(value).exists("100-continue");
  }

#if BOOST_VERSION >= 109000
  void on_trailer_field_impl(Field field, Text name, Text value, Error& error) override {
    on_field_impl(field, name, value, error);
  }
#endif

  void on_header_impl(Error& error) override {
    // Nothing says where such a request ends (RFC 9112, 6.3).
    if (kIsRequest && has_coding_ && !this->chunked()) {
      error = boost::beast::http::error::bad_transfer_encoding;
    }
    if (this->is_done()) return;
    if (this->chunked()) {
      head_->body = HttpHead::Body::kChunked;
    } else if (const auto length = this->content_length()) {
      head_->body = HttpHead::Body::kSized;
      head_->body_bytes = content_left = *length;
    } else {
      head_->body = HttpHead::Body::kUntilClose;
      content_left = std::numeric_limits<uint64_t>::max();
    }
  }

  void on_chunk_header_impl(uint64_t size, Text, Error&) override { content_left = size; }

  size_t on_body_impl(Text content, Error&) override {
    if (body_ != nullptr) body_->append(content.data(), content.size());
    content_left -= content.size();
    return content.size();
  }

  size_t on_chunk_body_impl(uint64_t, Text content, Error& error) override {
    return on_body_impl(content, error);
  }

  void on_body_init_impl(const boost::optional<uint64_t>&, Error&) override {}
  void on_finish_impl(Error&) override {}

  // Where the current call of `parse` puts what it finds.
  HttpHead* head_ = nullptr;
  std::string* body_ = nullptr;
  bool has_coding_ = false;
};

HttpReader::HttpReader(Expected expected) : expected_(expected) {}
HttpReader::HttpReader(HttpReader&&) noexcept = default;
HttpReader& HttpReader::operator=(HttpReader&&) noexcept = default;
HttpReader::~HttpReader() = default;

bool HttpReader::read_head(std::string_view& bytes) {
  if (stage_ == Stage::kBlankLines) {
    const std::string_view blank = bytes.substr(0, bytes.find_first_not_of("\r\n"));
    count_line_bytes(blank);
    bytes.remove_prefix(blank.size());
    if (bytes.empty()) return false;
    stage_ = Stage::kStartLine;
  }
  if (stage_ == Stage::kStartLine && !read_start_line(bytes)) return false;
  if (stage_ != Stage::kFields) return true;
  if (!read_fields(bytes)) return false;
  line_bytes_ = 0;
  stage_ = head_.body == HttpHead::Body::kChunked ? Stage::kChunkSize : Stage::kContent;
  if (parser_->has_ended()) stage_ = Stage::kDone;
  return true;
}

bool HttpReader::read_part(std::string_view& bytes, std::string* body) {
  if (stage_ == Stage::kChunkSize) {
    if (!read_line(bytes)) return false;
    start_chunk();
  }
  if (stage_ == Stage::kContent && !read_content(bytes, body)) return false;
  if (stage_ == Stage::kChunkEnd) {
    if (!read_line(bytes)) return false;
    if (!line_.empty()) throw FramingError("an HTTP chunk overruns", line_);
    // Beast wants this line end together with the next chunk's size.
    lines_ = "\r\n";
    stage_ = Stage::kChunkSize;
  }
  if (stage_ == Stage::kTrailers) {
    if (!read_fields(bytes)) return false;
    stage_ = Stage::kDone;
  }
  return true;
}

bool HttpReader::read_body(std::string_view& bytes, std::string* body) {
  while (!is_done()) {
    if (!read_part(bytes, body)) return false;
  }
  return true;
}

void HttpReader::count_line_bytes(std::string_view piece) {
  line_bytes_ += piece.size();
  if (line_bytes_ <= kMaxHttpHeadBytes) return;
  throw FramingError(
      fmt::format("HTTP headers are over the limit of {} MB", kMaxHttpHeadBytes >> 20),
      line_.append(piece.substr(0, kMaxHttpHeadBytes)));
}

// Leaves the line in `line_` without its end, which may be a bare LF (RFC 9112, 2.2).
bool HttpReader::read_line(std::string_view& bytes) {
  const std::string_view piece = bytes.substr(0, std::min(bytes.find('\n'), bytes.size()) + 1);
  count_line_bytes(piece);
  line_ += piece;
  bytes.remove_prefix(piece.size());
  if (!piece.ends_with('\n')) return false;
  line_.resize(line_.size() - (line_.ends_with("\r\n") ? 2 : 1));
  if (line_.find('\r') != line_.npos) throw FramingError("an HTTP line holds a CR", line_);
  return true;
}

bool HttpReader::read_start_line(std::string_view& bytes) {
  const bool is_whole = read_line(bytes);
  // Another protocol may never send a line end.
  const bool may_be_response = expected_ != Expected::kRequest && may_start_http_response(line_);
  const bool may_be_request = expected_ != Expected::kResponse && may_start_http_request(line_);
  if (!may_be_request && !may_be_response) throw FramingError("this is no HTTP", line_);
  if (!is_whole) return false;
  if (may_be_response) {
    lines_ = strict_status_line(line_);
    parser_ = std::make_unique<BeastParser<false>>();
  } else {
    lines_ = strict_request_line(line_);
    parser_ = std::make_unique<BeastParser<true>>();
  }
  parse_lines();
  line_.clear();
  stage_ = Stage::kFields;
  return true;
}

bool HttpReader::read_fields(std::string_view& bytes) {
  for (; read_line(bytes); line_.clear()) {
    const size_t indent = std::min(line_.find_first_not_of(" \t"), line_.size());
    // A folded line (RFC 9112, 5.2), which Beast would limit to 4 KB.
    if (indent != 0 && !field_.empty()) {
      field_.append(" ").append(line_, indent);
      continue;
    }
    if (!field_.empty()) add_field();
    field_ = line_;
    if (line_.empty()) {
      lines_ += "\r\n";
      parse_lines();
      return true;
    }
    if (line_.find(':') == line_.npos) throw FramingError("an HTTP header has no colon", line_);
  }
  return false;
}

void HttpReader::add_field() {
  const std::string field = strict_field_line(field_);
  // Beast refuses these, though they come too late to matter.
  if (stage_ == Stage::kTrailers && is_framing_field_line(field)) return;
  // Some proxies say this twice.
  const bool says_chunked = equals_in_any_case(field, "Transfer-Encoding: chunked\r\n");
  if (!says_chunked || !std::exchange(has_chunked_field_, true)) lines_ += field;
}

bool HttpReader::read_content(std::string_view& bytes, std::string* body) {
  if (bytes.empty()) return false;
  bytes.remove_prefix(parser_->parse(bytes, head_, body));
  if (parser_->content_left != 0) return false;
  line_bytes_ = 0;
  stage_ = parser_->has_ended() ? Stage::kDone : Stage::kChunkEnd;
  return true;
}

void HttpReader::start_chunk() {
  const std::string size_line = strict_chunk_size_line(line_);
  line_.clear();
  lines_ += size_line;
  // Beast wants the last chunk together with the trailers.
  stage_ = size_line == "0\r\n" ? Stage::kTrailers : Stage::kContent;
  if (stage_ == Stage::kContent) parse_lines();
}

void HttpReader::parse_lines() {
  parser_->parse(lines_, head_, nullptr);
  lines_.clear();
}

}  // namespace met
