#include "protocol/http_scanner.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>

#include "protocol/http_reader.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Servers should allow 8000 bytes (RFC 9112, 3).
constexpr size_t kRequestLineBytes = 8192;

// The requests that one side of a connection has sent, numbered from 1, and what came of them.
struct SentRequests {
  uint64_t sent = 0;
  uint64_t answered = 0;
  // The numbers of the unanswered ones with these methods.
  std::deque<uint64_t> heads;
  std::deque<uint64_t> connects;
  // The last one that was answered has switched protocols.
  bool has_switched = false;
};

bool take_if_first(std::deque<uint64_t>& numbers, uint64_t number) {
  if (numbers.empty() || numbers.front() != number) return false;
  numbers.pop_front();
  return true;
}

// Not any method will do, or a body and the request after it would pass for one request.
bool is_request_line(std::string_view line, std::string_view last_method) {
  constexpr std::array kMethods{"GET",     "HEAD",    "POST",  "PUT",  "DELETE",
                                "CONNECT", "OPTIONS", "TRACE", "PATCH"};
  const std::string_view method = line.substr(0, line.find(' '));
  return (method == last_method || std::ranges::count(kMethods, method) != 0) &&
         (line.ends_with(" HTTP/1.1") || line.ends_with(" HTTP/1.0"));
}

class HttpScanner final : public Scanner {
 public:
  HttpScanner(std::shared_ptr<SentRequests> own, std::shared_ptr<SentRequests> peers)
      : own_(std::move(own)), peers_(std::move(peers)) {}

  size_t message_length(std::string_view bytes) override {
    // The request that asked for the switch is still sent to its end (RFC 9110, 7.8).
    has_bursts_ |= own_->has_switched && !is_in_answered_request();
    if (!has_bursts_) {
      const bool is_undecided = last_offer_ > own_->answered;
      const bool is_whole = is_undecided ? scan_if_http(bytes) : scan(bytes);
      if (is_whole) return std::exchange(scanned_, 0);
      if (!is_undecided) return 0;
    }
    scanned_ = 0;
    return bytes.size();
  }

  [[nodiscard]] size_t padding() const override { return reader_.has_started() ? 0 : scanned_; }

 private:
  [[nodiscard]] bool is_in_answered_request() const {
    return reader_.has_head() && reader_.head().is_request() && own_->answered == own_->sent;
  }

  // What follows an offer to switch protocols may be the next request, or the new protocol sent in
  // hope. Only the answer will tell, and the server may wait for these bytes, so none are held
  // back. The reader still follows them, to know where the next request ends if it is declined.
  bool scan_if_http(std::string_view bytes) {
    try {
      return scan(bytes);
    } catch (const FramingError&) {
      has_bursts_ = true;
      return false;
    }
  }

  // Whether a message ends at `scanned_`.
  bool scan(std::string_view bytes) {
    if (may_leave_out_body_ && is_in_answered_request() && !choose_body_or_request(bytes)) {
      return false;
    }
    may_leave_out_body_ = false;
    std::string_view rest = bytes.substr(scanned_);
    const bool is_whole = reader_.has_head() ? scan_part(rest) : scan_from_head(rest);
    scanned_ = bytes.size() - rest.size();
    return is_whole;
  }

  // A client that had a final answer in place of "100 Continue" should send its body or close, but
  // curl goes on with its next request. False while the bytes do not yet show which it is.
  bool choose_body_or_request(std::string_view bytes) {
    const size_t end = bytes.substr(0, kRequestLineBytes).find('\n');
    if (end == bytes.npos) {
      const HttpHead& head = reader_.head();
      return bytes.size() >= kRequestLineBytes ||
             (head.body == HttpHead::Body::kSized && bytes.size() >= head.body_bytes);
    }
    if (is_request_line(trimmed(bytes.substr(0, end)), reader_.head().method)) end_message();
    return true;
  }

  bool scan_from_head(std::string_view& rest) {
    if (!reader_.read_head(rest)) return false;
    const HttpHead& head = reader_.head();
    bool has_body = !reader_.is_done();
    if (head.is_request()) {
      note_request(head);
    } else if (!head.is_interim()) {
      has_body &= note_answer(head);
    }
    if (!has_body) {
      end_message();
      return true;
    }
    has_bursts_ = head.body == HttpHead::Body::kUntilClose;
    if (has_bursts_) rest.remove_prefix(rest.size());
    const bool is_sized = head.body == HttpHead::Body::kSized;
    // A client that has sent its whole body along with the head has not waited.
    may_leave_out_body_ =
        head.is_request() && head.expects_continue && (!is_sized || rest.size() < head.body_bytes);
    return !is_sized || may_leave_out_body_ || scan_part(rest);
  }

  bool scan_part(std::string_view& rest) {
    if (!reader_.read_part(rest, nullptr)) return false;
    if (reader_.is_done()) end_message();
    return true;
  }

  void note_request(const HttpHead& head) {
    ++own_->sent;
    if (head.method == "HEAD") own_->heads.push_back(own_->sent);
    if (head.method == "CONNECT") own_->connects.push_back(own_->sent);
  }

  // Gives whether its request lets it have a body (RFC 9112, 6.3).
  bool note_answer(const HttpHead& head) {
    // A server may also speak unasked, as with "408 Request Timeout".
    if (peers_->answered < peers_->sent) ++peers_->answered;
    const bool answers_head = take_if_first(peers_->heads, peers_->answered);
    const bool answers_connect = take_if_first(peers_->connects, peers_->answered);
    if (head.switches_protocols() || (answers_connect && head.status / 100 == 2)) {
      has_bursts_ = peers_->has_switched = true;
    }
    return !answers_head && !has_bursts_;
  }

  void end_message() {
    const HttpHead& head = reader_.head();
    if (head.is_request() && (head.has_upgrade || head.method == "CONNECT")) {
      last_offer_ = own_->sent;
    }
    reader_ = HttpReader(HttpReader::Expected::kEither);
  }

  std::shared_ptr<SentRequests> own_;
  std::shared_ptr<SentRequests> peers_;
  HttpReader reader_{HttpReader::Expected::kEither};
  // How much of the current message the reader has had.
  size_t scanned_ = 0;
  // The number of the last whole request that offered to switch protocols.
  uint64_t last_offer_ = 0;
  // The head expected "100 Continue", and nothing has been read since.
  bool may_leave_out_body_ = false;
  bool has_bursts_ = false;
};

}  // namespace

std::pair<std::unique_ptr<Scanner>, std::unique_ptr<Scanner>> http_scanners() {
  const auto one = std::make_shared<SentRequests>();
  const auto other = std::make_shared<SentRequests>();
  return {std::make_unique<HttpScanner>(one, other), std::make_unique<HttpScanner>(other, one)};
}

}  // namespace met
