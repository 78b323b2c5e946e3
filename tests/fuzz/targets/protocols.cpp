// What nodes and their clients send: framers, replies, and the debugger's views of them. The first
// two bytes of the input choose the framing. In HTTP, a form feed gives the other side its turn.
#include <algorithm>
#include <array>
#include <optional>

#include "cluster/message.hpp"
#include "debugger/arguments.hpp"
#include "debugger/outside_request.hpp"
#include "harness.hpp"
#include "protocol/client.hpp"
#include "protocol/decode.hpp"
#include "protocol/framer.hpp"
#include "protocol/http_reader.hpp"
#include "protocol/resp.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"

namespace met::fuzz {
namespace {

using namespace std::string_literals;
using Kind = Framing::Kind;
using Protocol = ClientSettings::Protocol;

struct Frames {
  Texts messages;
  bool is_refused = false;
  friend bool operator==(const Frames&, const Frames&) = default;
};

// The two sides of a connection write in turn.
Frames frames_of(const Framing& framing, const std::vector<std::string_view>& turns,
                 size_t most_at_once) {
  auto [outward, inward] = Framer::for_connection(framing);
  std::array<std::string, 2> written;
  std::array<std::string, 2> framed;
  Frames frames;
  frames.is_refused = !accepts<FramingError>([&, framers = std::array{&outward, &inward}] {
    for (size_t turn = 0; turn < turns.size(); ++turn) {
      Framer& framer = *framers[turn % 2];
      written[turn % 2] += turns[turn];
      for (std::string_view rest = turns[turn]; !rest.empty();) {
        const size_t size =
            most_at_once == 0 ? rest.size() : 1 + (mixed(rest.size()) % most_at_once);
        framer.append(rest.substr(0, size));
        rest.remove_prefix(std::min(size, rest.size()));
        while (const auto message = framer.next()) {
          framed[turn % 2] += frames.messages.emplace_back(*message);
        }
      }
    }
    for (const size_t side : {0, 1}) {
      const size_t unfinished = framers[side]->buffered();
      const std::string_view rest = framers[side]->take_rest();
      require(framed[side].append(rest) == written[side], "no byte is lost");
      require(unfinished == rest.size() || (unfinished == 0 && trimmed(rest).empty()),
              "only blank lines are held without being counted");
    }
  });
  return frames;
}

// Whether what follows this HTTP message may be cut where the writes fell.
bool may_start_bursts(std::string_view message) {
  HttpReader reader(HttpReader::Expected::kEither);
  bool has_head = false;
  accepts<FramingError>([&] { has_head = reader.read_head(message); });
  const HttpHead& head = reader.head();
  return has_head && (head.has_upgrade || head.method == "CONNECT" || head.switches_protocols() ||
                      head.body == HttpHead::Body::kUntilClose);
}

// Only up to the first place where a message may be what one step wrote.
void require_same_messages(const Framing& framing, const Frames& whole, const Frames& in_pieces) {
  constexpr std::string_view kProperty = "where the writes fell makes no difference";
  if (framing.kind == Kind::kBurst) return;
  for (size_t i = 0; framing.kind == Kind::kHttp && i < whole.messages.size(); ++i) {
    const std::string& message = whole.messages[i];
    // Such a head takes along what was written with it.
    if (strcasestr(printable(message, SIZE_MAX).c_str(), "100-continue") != nullptr ||
        may_start_bursts(message)) {
      return;
    }
    require(i < in_pieces.messages.size() && in_pieces.messages[i] == message, kProperty);
  }
  require(in_pieces == whole, kProperty);
}

bool check_link(const Framing& framing, std::string_view bytes) {
  // Only in HTTP does one direction bear on the other.
  const auto turns = framing.kind == Kind::kHttp ? split(bytes, '\f') : std::vector{bytes};
  const Frames frames = frames_of(framing, turns, 0);
  require_same_messages(framing, frames, frames_of(framing, turns, 1 + (hash_bytes(bytes) % 16)));
  const LinkRule rule{.framing = framing};
  Message message;
  message.rule = &rule;
  for (size_t i = 0; i < frames.messages.size() && i < 8; ++i) {
    message.bytes = frames.messages[i];
    require_safe_for_terminal(describe(message) + summary_of(message, 60) + in_full(message.bytes));
  }
  return !frames.is_refused && !frames.messages.empty();
}

void check_reply(const ClientSettings& client, std::string_view bytes, bool answers_head) {
  size_t length = 0;
  if (!accepts<FramingError>(
          [&] { length = reply_length(client, answers_head ? "HEAD /" : "GET /", bytes); })) {
    return;
  }
  require(length <= bytes.size(), "a reply is within the bytes");
  // One that is not whole ends with its connection.
  const std::string_view reply = length == 0 ? bytes : bytes.substr(0, length);
  is_refusal(client, reply);
  reply_text(client, reply);
  require_safe_for_terminal(shown_reply(client, reply, 100));
}

void check_request(const ClientSettings& client, const RequestWords& words) {
  std::string bytes;
  if (words.empty() || !accepts([&] { bytes = encode_request(client, words); })) return;
  if (client.protocol == Protocol::kResp) {
    require(decode_resp(bytes) == Value::Array(words.begin(), words.end()), "words read back");
  }
  if (client.protocol == Protocol::kLines)
    require(bytes.find('\n') + 1 == bytes.size(), "one line");
}

void check_client(const ClientSettings& client, std::string_view bytes) {
  OutsideRequest outside;
  accepts<FramingError>([&] { outside = read_outside_request(client, bytes); });
  require(outside.length <= bytes.size(), "a request is within the bytes");
  if (outside.length != 0) check_request(client, outside.words);
  RequestWords typed;
  accepts([&] { typed = typed_request(client, bytes); });
  check_request(client, typed);
}

std::string with_framing(Kind kind, const std::string& bytes, char detail = 0) {
  return std::string{static_cast<char>(kind), detail} + bytes;
}

}  // namespace

bool check(std::string_view input) {
  if (input.size() < 3) return false;
  const size_t detail = static_cast<unsigned char>(input[1]);
  const Framing framing{.kind = Kind(static_cast<unsigned char>(input[0]) % 6),
                        .offset = detail / 48,
                        .width = 1 + (detail % 8),
                        .big_endian = detail / 8 % 2 == 0,
                        .counts = Framing::Counts(detail / 16 % 3)};
  ClientSettings client{.protocol = Protocol::kRaw, .refusal = "ERR"};
  if (framing.kind == Kind::kResp) client.protocol = Protocol::kResp;
  if (framing.kind == Kind::kLines) client.protocol = Protocol::kLines;
  if (framing.kind == Kind::kHttp) client.protocol = Protocol::kHttp;
  input.remove_prefix(2);
  check_reply(client, input, detail % 2 != 0);
  check_client(client, input);
  return check_link(framing, input);
}

Texts seeds() {
  return {with_framing(Kind::kResp, "*2\r\n$3\r\nGET\r\n$1\r\nk\r\nPING 'a b'\r\n$-1\r\n-ERR\r\n"),
          with_framing(Kind::kResp, "|1\r\n+a\r\n:+1\r\n%2\r\n#t\r\n,1.5\r\n_\r\n=5\r\ntxt:a\r\n"),
          with_framing(Kind::kResp, "*?\r\n$?\r\n;1\r\na\r\n;0\r\n~1\r\n(12\r\n.\r\n!1\r\nx\r\n"),
          with_framing(Kind::kLines, "ERR a\r\n\nb\n"),
          with_framing(Kind::kBurst, R"(a\x00\r\n)"),
          with_framing(Kind::kMqtt, "\x32\x09\0\3t/x\0\1hi\xc0\0"s),
          with_framing(Kind::kLength, "\0\2ab\0\0"s, 1),
          with_framing(Kind::kHttp,
                       "PUT /k HTTP/1.1\r\nHost: a\r\nContent-Length: 3\r\n\r\na\nb"
                       "POST / HTTP/1.1\r\nExpect: 100-continue\r\n\r\n"),
          with_framing(Kind::kHttp,
                       "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n"
                       "Transfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\n0\r\nA: b\r\n\r\n"),
          with_framing(
              Kind::kHttp,
              "HEAD / HTTP/1.0\n\nPUT / HTTP/1.1\nExpect: 100-continue\nContent-Length: 1\n\n\f"
              "HTTP/1.0 200\nContent-Length:\n 5\n\nHTTP/1.1 100 Go\n\n\fx\r\n"),
          with_framing(Kind::kHttp, "CONNECT a:1 HTTP/1.1\r\n\r\n\fHTTP/1.1 200 OK\r\n\r\na\fb"),
          with_framing(Kind::kHttp,
                       "GET / HTTP/1.1\r\nConnection: upgrade\r\nUpgrade: a\r\n\r\nx\f"
                       "HTTP/1.1 101 Yes\r\n\r\ny\fz")};
}

std::string_view dictionary() {
  return "\r\n \r\n\r\n >1\r\n %?\r\n ,inf\r\n HEAD CONNECT HTTP/1.0 101 204 304 417 \f close "
         "gzip, "
         "Content-Length: Transfer-Encoding: 'A: \\x \xff\xff\xff\x7f";
}

}  // namespace met::fuzz
