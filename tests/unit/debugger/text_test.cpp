#include <gtest/gtest.h>

#include <random>

#include "debugger/arguments.hpp"
#include "debugger/outside_request.hpp"
#include "protocol/client.hpp"
#include "protocol/decode.hpp"
#include "protocol/framer.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

using namespace std::string_literals;
using Protocol = ClientSettings::Protocol;

std::string summary(Framing::Kind framing, std::string_view bytes) {
  return summary_of(bytes, framing, 200);
}

TEST(Decode, MessagesAreShownInTheirProtocol) {
  using Kind = Framing::Kind;
  EXPECT_EQ(summary(Kind::kBurst, "*1\r\n$4\r\nPING\r\n*2\r\n$3\r\nGET\r\n$3\r\na b\r\n"),
            R"(PING; GET "a b")");
  EXPECT_EQ(summary(Kind::kMqtt, "\x32\x09\x00\x03t/x\x00\x01hi"s), "PUBLISH t/x (QoS 1) hi");
  EXPECT_EQ(summary(Kind::kHttp, "POST /v HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}"),
            "POST /v HTTP/1.1 {}");
  EXPECT_EQ(summary(Kind::kLines, "*not resp\n"), "*not resp");
}

TEST(Decode, NoBytesComeOutAsControlCodes) {
  const std::vector<std::string> pieces{"\033[2J", "\r\n",     "*1\r\n", "$4\r\n",
                                        "\x30",    "\xc2\x9b", "\x9b",   "-",
                                        "+",       "\0"s,      "\x7f",   "HTTP/1.1 200 OK"};
  std::mt19937 random(1);
  for (int round = 0; round < 5000; ++round) {
    std::string bytes;
    for (size_t count = 1 + (random() % 6); count > 0; --count) {
      bytes += pieces[random() % pieces.size()];
    }
    std::string shown = summary(Framing::Kind(random() % 5), bytes) + in_full(bytes) +
                        shown_reply({Protocol(random() % 4)}, bytes, 100);
    // In JSON, U+FFFD stands for a byte that is not UTF-8.
    for (size_t at = 0; (at = shown.find("\xef\xbf\xbd")) != std::string::npos;) shown.erase(at, 3);
    for (const char letter : shown) {
      ASSERT_TRUE(letter == '\n' || (letter >= ' ' && letter <= '~')) << shown;
    }
  }
}

TEST(TypedRequest, KeepsQuotesWhereTheProtocolHasNoWords) {
  EXPECT_EQ(typed_request({Protocol::kResp}, R"(SET k "a b")"), (RequestWords{"SET", "k", "a b"}));
  EXPECT_EQ(typed_request({Protocol::kLines}, R"({"a":  1})"), RequestWords{R"({"a":  1})"});
  EXPECT_EQ(typed_request({Protocol::kHttp}, R"(PUT /k 'X-A: b' {"a": 1})"),
            (RequestWords{"PUT", "/k", "X-A: b", R"({"a": 1})"}));
  EXPECT_EQ(typed_request({Protocol::kRaw}, R"(a\x00\r\n\\)"), RequestWords{"a\0\r\n\\"s});
  EXPECT_THROW(typed_request({Protocol::kRaw}, R"(\x4)"), InputError);
}

TEST(TypedRequest, HttpHasOneLengthAndThatOfItsBody) {
  const auto sent = [](const char* text) {
    return encode_request({Protocol::kHttp}, typed_request({Protocol::kHttp}, text));
  };
  EXPECT_EQ(sent("PUT /k 'X_Id: 1' 'content-length: 4' a: b"),
            "PUT /k HTTP/1.1\r\nX_Id: 1\r\ncontent-length: 4\r\nHost: localhost\r\n\r\na: b");
  EXPECT_THROW(sent("PUT /k 'Content-Length: 0' GET /more"), InputError);
  EXPECT_THROW(sent("PUT /k 'Transfer-Encoding: chunked' 0"), InputError);
  EXPECT_THROW(sent("GET ''"), InputError);
}

TEST(Arguments, ACommentStartsAtAHashAndASpaceOutsideQuotes) {
  EXPECT_EQ(without_comment("a\t#\tit's one"), "a");
  EXPECT_EQ(without_comment(R"("\" # " ' # ' #fff # one)"), R"("\" # " ' # ' #fff)");
  EXPECT_EQ(without_comment("SUBSCRIBE #"), "SUBSCRIBE #");
  Arguments arguments("7 # seven", "");
  EXPECT_EQ(arguments.number("a number", 0, 9), 7);
  EXPECT_TRUE(arguments.empty());
}

TEST(Arguments, AMillionWordsAreRead) {
  std::string words;
  for (int i = 0; i < 1'000'000; ++i) words += "'a' ";
  EXPECT_EQ(typed_request({Protocol::kHttp}, "PUT /k " + words).size(), 1'000'002U);
  EXPECT_THROW(Arguments('"' + words, "").word("a word"), InputError);
}

TEST(OutsideRequest, IsTakenOnlyWhenWhole) {
  const std::vector<std::pair<Protocol, std::string>> requests{
      {Protocol::kResp, "*2\r\n$3\r\nGET\r\n$1\r\nk\r\n"},
      {Protocol::kLines, "get  k\n"},
      {Protocol::kHttp, "PUT /k HTTP/1.1\r\nHost: a\r\nContent-Length: 4\r\n\r\na: b"}};
  for (const auto& [protocol, bytes] : requests) {
    for (size_t length = 0; length < bytes.size(); ++length) {
      EXPECT_EQ(read_outside_request({protocol}, bytes.substr(0, length)).length, 0U);
    }
    const OutsideRequest request = read_outside_request({protocol}, bytes + bytes);
    EXPECT_EQ(request.length, bytes.size());
    EXPECT_EQ(encode_request({protocol}, request.words), bytes);
  }
}

TEST(OutsideRequest, HttpBodiesMayBeChunkedOrAnnounced) {
  const std::string head =
      "POST / HTTP/1.1\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n";
  EXPECT_TRUE(read_outside_request({Protocol::kHttp}, head).awaits_continue);
  EXPECT_EQ(read_outside_request({Protocol::kHttp}, head + "1\r\na\r\n1\r\nb\r\n0\r\n\r\n").words,
            (RequestWords{"POST", "/", "ab"}));
  EXPECT_THROW(read_outside_request({Protocol::kHttp}, "\x16\x03\x01"), FramingError);
}

TEST(OutsideRequest, HttpMayHaveAnyMethodAndBareLineEnds) {
  const std::string bytes =
      "\r\nQUERY /k HTTP/1.0\nHost: 127.0.0.1:9\nA: b\n c\nConnection: close\n\n";
  const OutsideRequest request = read_outside_request({Protocol::kHttp}, bytes + "GET");
  EXPECT_EQ(request.length, bytes.size());
  EXPECT_EQ(request.words, (RequestWords{"QUERY", "/k", "A: b c", "Connection: close"}));
  EXPECT_THROW(read_outside_request({Protocol::kHttp}, "HTTP/1.1 200 OK\r\n"), FramingError);
}

}  // namespace
}  // namespace met
