#include "cluster/framer.hpp"

#include <random>

#include "../helpers.hpp"
#include "cluster/protocol.hpp"
#include "support/errors.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using namespace std::string_literals;
using namespace testing;
using Kind = Framing::Kind;
using Messages = std::vector<std::string>;

void expect_under_any_split(const Framing& framing, const Messages& messages) {
  std::string stream;
  for (const std::string& message : messages) stream += message;
  std::mt19937 random(1);
  for (size_t round = 0; round < 300; ++round) {
    Framer framer(framing);
    Messages found;
    for (std::string_view rest = stream; !rest.empty();) {
      const std::string_view piece = rest.substr(0, 1 + (random() % (round + 1)));
      rest.remove_prefix(piece.size());
      framer.append(piece);
      while (const auto message = framer.next()) found.emplace_back(*message);
    }
    ASSERT_EQ(found, messages) << "round " << round;
    ASSERT_EQ(framer.buffered(), 0U);
  }
}

TEST(Framer, Resp) {
  expect_under_any_split(
      {Kind::kResp},
      {"*2\r\n$4\r\n\r\n\r\n\r\n*1\r\n:5\r\n", "$-1\r\n", "*0\r\n", "PING\r\n", "$0\r\n\r\n",
       "%1\r\n+k\r\n~1\r\n_\r\n", "|1\r\n+a\r\n+b\r\n#t\r\n", "-ERR no\r\n", "\n"});
}

TEST(Framer, Lines) { expect_under_any_split({Kind::kLines}, {"a\n", "\n", "b\0c\r\n"s}); }

TEST(Framer, Mqtt) {
  expect_under_any_split({Kind::kMqtt},
                         {"\xc0\0"s, "\x30\x81\x01" + std::string(129, 'x'), "\x40\x02\0\1"s});
}

TEST(Framer, LengthFields) {
  expect_under_any_split({Kind::kLength}, {"\0\0\0\2ab"s, "\0\0\0\0"s});
  expect_under_any_split({Kind::kLength, 4, 4, true, Framing::Counts::kAll},
                         {"RCmb\0\0\0\11x"s, "RCmb\0\0\0\10"s});
  expect_under_any_split({Kind::kLength, 1, 2, false, Framing::Counts::kField},
                         {"Q\4\0xy"s, "S\2\0"s});
}

TEST(Framer, Http) {
  expect_under_any_split(
      {Kind::kHttp},
      {"GET / HTTP/1.1\r\nHost: a\r\n\r\n", "PUT /k HTTP/1.1\r\nContent-Length: 3\r\n\r\na\nb",
       "POST /s HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", "2\r\n\r\n\r\n", "1\r\nx\r\n",
       "0\r\n\r\n", "GET /2 HTTP/1.1\r\n\r\n"});
  expect_under_any_split({Kind::kHttp}, {"HTTP/1.1 204 No Content\r\n\r\n",
                                         "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx"});
}

TEST(Framer, SaysWhenBytesDoNotFit) {
  const auto error = [](const Framing& framing, const std::string& bytes) {
    return error_of<FramingError>([&] {
      Framer framer(framing);
      framer.append(bytes);
      framer.next();
    });
  };
  EXPECT_TRUE(holds(error({Kind::kResp}, "$1\r\nabc\r\n"), R"(overruns, in "$1\r\nabc\r\n")"));
  EXPECT_TRUE(holds(error({Kind::kResp}, "*x\r\n"), "no number"));
  EXPECT_TRUE(holds(error({Kind::kMqtt}, "\x30\xff\xff\xff\xff"), "too long"));
  EXPECT_TRUE(holds(error({Kind::kLength}, "HELO"), "the length field says 1212501071"));
  EXPECT_TRUE(holds(error({Kind::kLength, 0, 1, true, Framing::Counts::kAll}, "\0"s), "says 0"));
  EXPECT_TRUE(holds(error({Kind::kHttp}, "*1\r\n"), "no HTTP"));
}

TEST(Protocol, DecodesRespAsJson) {
  EXPECT_EQ(
      to_json(decode_reply({}, "*5\r\n:1\r\n$1\r\na\r\n$-1\r\n-ERR x\r\n%1\r\n+k\r\n,1.5\r\n")),
      R"([1,"a",null,{"error":"ERR x"},{"k":1.5}])");
  EXPECT_TRUE(is_refusal({}, "-ERR x\r\n"));
  EXPECT_FALSE(is_refusal({}, ":-1\r\n"));
}

TEST(Protocol, AValueCannotBecomeASecondRequest) {
  using Protocol = ClientSettings::Protocol;
  EXPECT_EQ(encode_request({}, {"SET", "a\r\nb"}), "*2\r\n$3\r\nSET\r\n$4\r\na\r\nb\r\n");
  EXPECT_TRUE(holds(error_of<InputError>([] { encode_request({Protocol::kLines}, {"a\nb"}); }),
                    "two lines"));
  EXPECT_EQ(
      encode_request({Protocol::kHttp}, {"PUT", "/a b\r\n", "X-Y: z", "body"}),
      "PUT /a%20b%0D%0A HTTP/1.1\r\nX-Y: z\r\nHost: localhost\r\nContent-Length: 4\r\n\r\nbody");
}

TEST(Protocol, TakesHttpRepliesWhole) {
  const ClientSettings http{ClientSettings::Protocol::kHttp};
  const std::string reply =
      "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 409 No\r\nTransfer-Encoding: "
      "chunked\r\n\r\n2\r\nab\r\n0\r\n\r\n";
  EXPECT_EQ(reply_length(http, "GET /", reply + "HTTP"), reply.size());
  EXPECT_EQ(reply_length(http, "GET /", reply.substr(0, reply.size() - 1)), 0U);
  EXPECT_EQ(to_json(decode_reply(http, reply)), R"({"status":409,"body":"ab"})");
  EXPECT_TRUE(is_refusal(http, reply));
  const std::string head = "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n";
  EXPECT_EQ(reply_length(http, "HEAD /", head), head.size());
}

}  // namespace
}  // namespace met
