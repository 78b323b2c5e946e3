#include "protocol/http.hpp"

#include <random>

#include "../helpers.hpp"
#include "protocol/framer.hpp"
#include "protocol/http_reader.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using namespace testing;
using Messages = std::vector<std::string>;

const Framing kHttp{Framing::Kind::kHttp};
const std::string kGet = "GET / HTTP/1.1\r\n\r\n";
const std::string kHead = "HEAD / HTTP/1.1\r\n\r\n";
const std::string kUpgrade = "GET / HTTP/1.1\r\nConnection: Upgrade\r\nUpgrade: x\r\n\r\n";
const std::string kExpect = "PUT / HTTP/1.1\r\nExpect: 100-Continue\r\nContent-Length: 30\r\n\r\n";
const std::string kExpected(30, 'b');
const std::string kContinue = "HTTP/1.1 100 Continue\r\n\r\n";
const std::string kOkHead = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\n";
const std::string kOk = kOkHead + "ok";
const std::string kChunked = "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n";
const std::string kSwitch = "HTTP/1.1 101 Switching Protocols\r\nUpgrade: x\r\n\r\n";

Messages written(Framer& framer, std::string_view bytes) {
  framer.append(bytes);
  Messages messages;
  while (const auto message = framer.next()) messages.emplace_back(*message);
  return messages;
}

// What one side writes before the other writes again.
struct Turn {
  enum Side { kClient, kServer } side;
  Messages messages;
  // Each is written in one step, and must come out at once as it is.
  bool are_bursts = false;
};

Turn client(Messages messages) { return {Turn::kClient, std::move(messages)}; }
Turn server(Messages messages) { return {Turn::kServer, std::move(messages)}; }
Turn bursts(Turn turn) { return {turn.side, std::move(turn.messages), true}; }

// `piece_size` is told how much of the turn has been written.
template <typename PieceSize>
void expect_turns_with(const std::vector<Turn>& turns, bool server_connects, PieceSize piece_size) {
  auto [outward, inward] = Framer::for_connection(kHttp);
  for (const Turn& turn : turns) {
    Framer& framer = (turn.side == Turn::kServer) == server_connects ? outward : inward;
    std::string bytes;
    for (const std::string& message : turn.messages) bytes += message;
    Messages found;
    for (size_t at = 0, count = 0; at < bytes.size(); ++count) {
      const size_t size = turn.are_bursts ? turn.messages[count].size() : piece_size(at);
      for (std::string& each : written(framer, bytes.substr(at, size))) found.push_back(each);
      at += size;
    }
    ASSERT_EQ(found, turn.messages);
    ASSERT_EQ(framer.buffered(), 0U);
  }
}

// Whole, cut in two at every place, in pieces of every size, and in random pieces.
void expect_turns(const std::vector<Turn>& turns) {
  size_t longest = 0;
  for (const Turn& turn : turns) {
    size_t size = 0;
    for (const std::string& message : turn.messages) size += message.size();
    longest = std::max(longest, size);
  }
  std::mt19937 random(1);
  for (size_t size = 1; size <= longest && !::testing::Test::HasFailure(); ++size) {
    SCOPED_TRACE(size);
    expect_turns_with(turns, false, [&](size_t at) { return at == 0 ? size : longest; });
    expect_turns_with(turns, true, [&](size_t) { return size; });
    expect_turns_with(turns, false, [&](size_t) { return 1 + (random() % size); });
  }
}

TEST(HttpLink, AHeadThatExpectsContinueIsAMessage) {
  expect_turns(
      {client({kExpect}), server({kContinue}), client({kExpected, kGet}), server({kOk, kOk})});
  // A client need not wait.
  expect_turns({client({kExpect}), client({kExpected, kHead}), server({kContinue, kOk, kOkHead})});
  expect_turns({bursts(client({kExpect + kExpected})), server({kContinue, kOk})});
  expect_turns({client({"PUT / HTTP/1.1\r\nExpect: other\r\nContent-Length: 1\r\n\r\nx",
                        "PUT / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 0\r\n\r\n"})});
}

TEST(HttpLink, ARefusedBodyMayBeSentOrLeftOut) {
  const std::string refusal = "HTTP/1.1 417 No\r\nContent-Length: 0\r\n\r\n";
  expect_turns({client({kExpect}), server({refusal}), client({kExpected, kGet})});
  expect_turns({client({kExpect}), server({refusal}), client({kHead}), server({kOkHead})});
  const std::string chunked =
      "PUT / HTTP/1.1\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n";
  expect_turns({client({chunked}), server({refusal}), client({"0\r\n\r\n", kGet})});
  expect_turns({client({chunked}), server({refusal}), client({kGet, kGet})});
  // One that was asked for is a body, whatever it holds.
  expect_turns({client({kExpect}), server({kContinue}), client({kGet + "twelve bytes", kGet})});
}

TEST(HttpLink, TheAnswerToHeadHasNoBody) {
  expect_turns({client({kGet, kHead, kHead, kHead, kGet}),
                server({kOk, "HTTP/1.1 103 Early Hints\r\n\r\n", kOkHead, kChunked,
                        "HTTP/1.0 200 OK\r\n\r\n", kOk})});
  // An answer that nobody asked for is not counted.
  expect_turns({server({kOk}), client({kHead, kGet}), server({kOkHead, kOk})});
}

TEST(HttpLink, ADeclinedSwitchKeepsTheFraming) {
  expect_turns({client({kUpgrade}), server({kOk}), client({kGet, kHead}), server({kOk, kOkHead})});
  expect_turns({client({"CONNECT a:1 HTTP/1.1\r\n\r\n"}),
                server({"HTTP/1.1 407 Who\r\nContent-Length: 1\r\n\r\n?"}), client({kGet, kGet}),
                server({"HTTP/1.1 426 Must\r\nUpgrade: x\r\nContent-Length: 0\r\n\r\n", kOk})});
}

TEST(HttpLink, AnAcceptedSwitchGivesBursts) {
  const Messages others{"\x81\x01", kGet + kGet, "GE", "\r\n"};
  expect_turns({client({kGet, kUpgrade}), server({kOk, kSwitch}), bursts(client(others)),
                bursts(server(others))});
  for (const char* answer : {"HTTP/1.0 200 Connected\n\n", kOkHead.c_str(), kChunked.c_str()}) {
    expect_turns({client({"CONNECT /rpc HTTP/1.0\n\n"}), server({answer}), bursts(server(others)),
                  bursts(client(others))});
  }
}

TEST(HttpLink, TheRequestThatSwitchesIsSentToItsEnd) {
  expect_turns({client({"PUT / HTTP/1.1\r\nUpgrade: x\r\nTransfer-Encoding: chunked\r\n\r\n"}),
                server({kSwitch}), client({"1\r\na\r\n", "0\r\n\r\n"}),
                bursts(client({"GE", kGet + kGet}))});
}

TEST(HttpLink, NothingIsHeldBackWhileASwitchIsUndecided) {
  for (const Messages& early : {Messages{"\x16\x03", kGet + kGet},
                                {"hello"},
                                {"\r\n"},
                                {"PUT / HTTP/1.1\r\nContent-Length: 99\r\n\r\na"}}) {
    expect_turns({client({kUpgrade}), bursts(client(early)), server({kSwitch}),
                  bursts(client({"a", kGet + kGet}))});
  }
}

TEST(HttpLink, RequestsMayBePipelinedBehindADeclinedSwitch) {
  auto [outward, inward] = Framer::for_connection(kHttp);
  EXPECT_EQ(written(outward, kUpgrade + kHead + "GET / HT"),
            (Messages{kUpgrade, kHead, "GET / HT"}));
  EXPECT_EQ(written(inward, kOk + kOkHead), (Messages{kOk, kOkHead}));
  EXPECT_EQ(written(outward, "TP/1.1\r\n"), Messages{});
  EXPECT_EQ(written(outward, "\r\n" + kGet), (Messages{"TP/1.1\r\n\r\n", kGet}));
}

TEST(HttpLink, AClientThatHasFinishedWritingStillGetsItsAnswer) {
  auto [outward, inward] = Framer::for_connection(kHttp);
  written(outward, kHead);
  EXPECT_EQ(outward.take_rest(), "");
  EXPECT_EQ(written(inward, kOkHead), Messages{kOkHead});
}

TEST(HttpLink, ABodyThatEndsWithTheConnectionComesInBursts) {
  expect_turns({client({kGet}), server({"HTTP/1.0 200 OK\r\n\r\n"}),
                bursts(server({"a", "\r\n", kOk + kOk})), client({kGet, kGet})});
  expect_turns({client({kGet}), bursts(server({"HTTP/1.0 200 OK\r\n\r\nfirst", "second"}))});
}

TEST(HttpLink, BlankLinesAreNoUnfinishedMessage) {
  Framer framer(kHttp);
  EXPECT_EQ(written(framer, kOk + "\r\n"), Messages{kOk});
  EXPECT_EQ(framer.buffered(), 0U);
  EXPECT_EQ(written(framer, kOkHead), Messages{});
  EXPECT_EQ(framer.buffered(), 2 + kOkHead.size());
  EXPECT_EQ(written(framer, "ok\n"), Messages{"\r\n" + kOk});
  EXPECT_EQ(framer.take_rest(), "\n");
  EXPECT_EQ(framer.buffered(), 0U);
}

TEST(HttpLink, OneDirectionCanBeFramedAlone) {
  Framer requests(kHttp);
  EXPECT_EQ(written(requests, kHead + kExpect + kExpected + kUpgrade + kGet + "\x81"),
            (Messages{kHead, kExpect + kExpected, kUpgrade, kGet, "\x81"}));
  Framer responses(kHttp);
  EXPECT_EQ(written(responses, kOk + kSwitch + kOk + kOk), (Messages{kOk, kSwitch, kOk + kOk}));
}

// Each has the status 200 and the body "ok".
const std::vector<Messages> kLooseResponses{
    {"HTTP/1.0 200\r\nContent-Length: 2\r\n\r\nok"},
    {"\r\n\nHTTP/1.1 200 OK\nContent-Length:2\n\nok"},
    {"HTTP/2.0  200  \x01\xff\r\ncontent-length : 2 \r\n\r\nok"},
    {"HTTP/1.1 200 OK\r\nConnection: keep alive; a=1\r\nA b: c\r\nD:\r\nContent-Length: "
     "2\r\n\r\nok"},
    {"HTTP/1.1 200 OK\r\nA: b\r\n\tc\r\nContent-Length:\r\n 2\r\n\r\nok"},
    {kChunked, "01 \r\no\r\n", "1;a=[b\r\nk\r\n", "000;c\r\nSum: 1\nContent-Length: 2\r\n\n"},
    {"HTTP/1.1 200 OK\nTransfer-Encoding: chunked\ntransfer-encoding: chunked\n\n", "2\nok\n",
     "0\n\n"}};

TEST(HttpReader, TakesResponsesAsRealServersWriteThem) {
  for (const Messages& messages : kLooseResponses) {
    expect_turns({server(messages), server({kOk})});
    std::string bytes = kContinue;
    for (const std::string& message : messages) bytes += message;
    for (size_t size = 0; size < bytes.size(); ++size) {
      EXPECT_EQ(http_response_length(bytes.substr(0, size), false), 0U);
    }
    EXPECT_EQ(http_response_length(bytes + kOk, false), bytes.size());
    EXPECT_EQ(to_json(decode_http_response(bytes)), R"({"status":200,"body":"ok"})");
  }
}

TEST(HttpReader, TakesRequestsAsRealClientsWriteThem) {
  expect_turns(
      {client({"M-SEARCH * HTTP/1.1\r\n\r\n", "GET  /\xc3\xa9  HTTP/1.0\n\n", "GET /\r\n\r\n",
               "frob http://a/b HTTP/1.1\r\nContent-Length: 1\r\n\r\n\n"})});
}

TEST(HttpReader, ASwitchIsAClientsFinalResponse) {
  EXPECT_EQ(http_response_length(kContinue + kSwitch + "\x81", false),
            kContinue.size() + kSwitch.size());
}

// If each byte made the framer look at the earlier ones again, this would take hours.
TEST(HttpReader, TakesLargeMessagesInSmallPieces) {
  std::string head = std::string(100'000, '\n') + "PUT /" + std::string(200'000, 't') +
                     " HTTP/1.1\r\nLong: " + std::string(200'000, 'v') + "\r\n";
  for (int i = 0; i < 20'000; ++i) head += " folded\r\n";
  for (int i = 0; i < 20'000; ++i) head += "A: b\r\n";
  const std::string body(size_t{20} << 20, 'x');
  const std::string request = head + "Content-Length: 20971520\r\n\r\n" + body;
  expect_turns_with({client({request}), server({kChunked, "1400000\r\n" + body + "\r\n"})}, false,
                    [&](size_t at) { return at < head.size() ? 1 : 100; });
  EXPECT_EQ(decode_http_response("HTTP/1.0 200 OK\r\n\r\n" + body).find("body")->text()->size(),
            body.size());
}

TEST(HttpReader, TheLimitOnHeadersIsNotOneOnAllChunksTogether) {
  Messages chunks(kMaxHttpHeadBytes / 4, "1\r\na\r\n");
  expect_turns_with({server({kChunked}), server(chunks)}, false, [](size_t) { return 4096; });
}

TEST(HttpReader, SaysWhatIsWrong) {
  const std::string put = "PUT / HTTP/1.1\r\n";
  const std::string endless(kMaxHttpHeadBytes + 1, 'a');
  for (const auto& [bytes, problem] : std::vector<std::pair<std::string, std::string>>{
           {"{\"a\"", "no HTTP"},
           {std::string(64, 'a'), "no HTTP"},
           {"SET k v\r\n", R"((bad request line), in "SET k v")"},
           {"HTTP/1.1 OK\r\n", "bad status line"},
           {put + "words\r\n", "no colon"},
           {put + "A: \x01\r\n\r\n", "bad value"},
           {put + "Content-Length: x\r\n\r\n", R"((bad Content-Length), in "Content-Length: x)"},
           {put + "Content-Length: 1\r\nContent-Length: 2\r\n\r\n", "Content-Length"},
           {put + "Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n", "Transfer-Encoding"},
           {put + "Transfer-Encoding: gzip\r\n\r\n", "bad Transfer-Encoding"},
           {kChunked + "0x1\r\n", "bad chunk size"},
           {kChunked + "10000000000000000\r\n", "bad chunk"},
           {kChunked + "1\r\nab\r\n", "overruns"},
           {(put + "A: ").append(endless), "over the limit of 1 MB"},
           {(kChunked + "0\r\nA: ").append(endless), "over the limit of 1 MB"},
           {std::string(endless.size(), '\n'), "over the limit of 1 MB"}}) {
    Framer framer(kHttp);
    const std::string_view input = bytes;
    EXPECT_TRUE(holds(error_of<FramingError>([&] { written(framer, input); }), problem));
  }
  EXPECT_TRUE(holds(error_of<FramingError>([] { http_response_length("ERR", false); }), "no HTTP"));
}

}  // namespace
}  // namespace met
