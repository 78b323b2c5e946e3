// Reads one HTTP/1 request or response (RFC 9112) as its bytes arrive. Links, clients and the
// debugger all read HTTP through this class, and only its source file knows Boost.Beast.
//
// It keeps what it needs of unfinished lines, so each byte is given once, and the result does not
// depend on how the bytes were split. It knows nothing of the other direction: a caller that knows
// that a response has no body, because of the request that it answers, stops after the head.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace met {

// Also the limit of a chunk's size line, and of the trailers. Go's servers allow as much.
inline constexpr size_t kMaxHttpHeadBytes = size_t{1} << 20;

struct HttpHead {
  enum class Body { kNone, kSized, kChunked, kUntilClose };

  // Both are empty in a response.
  std::string method;
  std::string target;
  int status = 0;
  // Names and values, in order. Trailers are added when the body ends.
  std::vector<std::pair<std::string, std::string>> fields;
  Body body = Body::kNone;
  // Of a sized body.
  uint64_t body_bytes = 0;
  // The client may keep the body back until it has had an answer.
  bool expects_continue = false;
  bool has_upgrade = false;

  [[nodiscard]] bool is_request() const { return !method.empty(); }
  [[nodiscard]] bool switches_protocols() const { return status == 101; }
  // Another response to the same request follows it.
  [[nodiscard]] bool is_interim() const { return status / 100 == 1 && !switches_protocols(); }
};

class HttpReader {
 public:
  enum class Expected { kRequest, kResponse, kEither };

  explicit HttpReader(Expected expected);
  HttpReader(HttpReader&&) noexcept;
  HttpReader& operator=(HttpReader&&) noexcept;
  ~HttpReader();

  // These remove what they have read from `bytes`, and give false if they need more. They throw
  // FramingError, after which the reader is of no use.

  // Up to the end of the head. Blank lines before it are skipped.
  bool read_head(std::string_view& bytes);
  // After the head, up to the end of the next chunk or of the message. The content is added to
  // `body`, unless that is null.
  bool read_part(std::string_view& bytes, std::string* body);
  // After the head, up to the end of the message. A body that ends with the connection has none.
  bool read_body(std::string_view& bytes, std::string* body);

  // Whether anything but blank lines has been read.
  [[nodiscard]] bool has_started() const { return stage_ != Stage::kBlankLines; }
  [[nodiscard]] bool has_head() const { return stage_ > Stage::kFields; }
  [[nodiscard]] bool is_done() const { return stage_ == Stage::kDone; }
  [[nodiscard]] const HttpHead& head() const { return head_; }

 private:
  enum class Stage {
    kBlankLines,
    kStartLine,
    kFields,
    kContent,
    kChunkSize,
    kChunkEnd,
    kTrailers,
    kDone
  };
  // Beast has a parser of one type for requests, and of another for responses.
  class Parser;
  template <bool kIsRequest>
  class BeastParser;

  void count_line_bytes(std::string_view piece);
  bool read_line(std::string_view& bytes);
  bool read_start_line(std::string_view& bytes);
  bool read_fields(std::string_view& bytes);
  void add_field();
  bool read_content(std::string_view& bytes, std::string* body);
  void start_chunk();
  void parse_lines();

  Expected expected_;
  Stage stage_ = Stage::kBlankLines;
  HttpHead head_;
  std::unique_ptr<Parser> parser_;
  // The line that is being read, and the field that it may continue.
  std::string line_;
  std::string field_;
  // In the strict form, and not yet parsed.
  std::string lines_;
  // Since the last content, for the limit.
  size_t line_bytes_ = 0;
  bool has_chunked_field_ = false;
};

}  // namespace met
