#include "protocol/framer.hpp"

#include <fmt/core.h>

#include <functional>
#include <random>

#include "../helpers.hpp"
#include "protocol/client.hpp"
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

TEST(Framer, StreamedResp) {
  expect_under_any_split({Kind::kResp}, {"$?\r\n;2\r\n.\n\r\n;1\r\nc\r\n;0\r\n", "*?\r\n.\r\n",
                                         "*2\r\n%?\r\n+k\r\n~?\r\n:1\r\n.\r\n.\r\n_\r\n"});
}

TEST(Framer, HttpAsItsStandardHasIt) {
  expect_under_any_split({Kind::kHttp}, {"\r\nQUERY / HTTP/1.1\r\nContent-Length: 1\r\n\r\n\r",
                                         "GET / HTTP/1.0\nHost: a\n\n", "GET /2 HTTP/1.1\r\n\r\n"});
  expect_under_any_split({Kind::kHttp},
                         {"HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n",
                          "HTTP/1.1 304 Not Modified\r\nTransfer-Encoding: chunked\r\n\r\n",
                          "HTTP/1.1 200 \r\nTransfer-Encoding: gzip, chunked\r\n\r\n",
                          "A;name=value\r\n0123456789\r\n", "0\r\nTrailer: 1\r\n\r\n"});
}

TEST(Framer, MqttLengthsAtTheEdgesOfTheirSizes) {
  for (const auto& [header, length] : {std::pair{"\x30\x7f"s, 127},
                                       {"\x30\x80\x01"s, 128},
                                       {"\x30\xff\x7f"s, 16'383},
                                       {"\x30\x80\x80\x01"s, 16'384},
                                       {"\x30\xff\xff\x7f"s, 2'097'151},
                                       {"\x30\x80\x80\x80\x01"s, 2'097'152}}) {
    Framer framer({Kind::kMqtt});
    framer.append(header + std::string(length + 1, 'x'));
    EXPECT_EQ(framer.next().value().size(), header.size() + length);
  }
}

std::string random_bytes(std::mt19937& random) {
  constexpr std::string_view kAwkward = "\r\n\r\n$*0 a\xff";
  std::string bytes(random() % 20, ' ');
  for (char& letter : bytes) letter = kAwkward[random() % kAwkward.size()];
  return bytes;
}

std::string random_resp(std::mt19937& random, int depth) {
  const std::string text = random_bytes(random);
  switch (random() % (depth < 3 ? 7 : 3)) {
    case 0: return fmt::format("${}\r\n{}\r\n", text.size(), text);
    case 1: return fmt::format(":{}\r\n", random());
    case 2: return "*-1\r\n";
    case 3: return "*?\r\n" + random_resp(random, depth + 1) + ".\r\n";
    case 4: return "|0\r\n" + random_resp(random, depth + 1);
    default: break;
  }
  const size_t pairs = random() % 3;
  std::string value =
      random() % 2 == 0 ? fmt::format("%{}\r\n", pairs) : fmt::format("*{}\r\n", 2 * pairs);
  for (size_t i = 0; i < 2 * pairs; ++i) value += random_resp(random, depth + 1);
  return value;
}

TEST(Framer, FindsRandomMessages) {
  std::mt19937 random(2);
  const auto expect_found = [](const Framing& framing, const std::function<std::string()>& make) {
    Messages messages(20);
    for (std::string& message : messages) message = make();
    expect_under_any_split(framing, messages);
  };
  const auto sized = [&] {
    const std::string body = random_bytes(random);
    return static_cast<char>(body.size()) + body;
  };
  expect_found({Kind::kResp}, [&] { return random_resp(random, 0); });
  expect_found({Kind::kMqtt}, [&] { return '\x30' + sized(); });
  expect_found({Kind::kLength, 2, 3}, [&] { return "ab\0\0"s + sized(); });
  expect_found({Kind::kHttp}, [&] {
    const std::string body = random_bytes(random);
    return fmt::format("PUT / HTTP/1.1\r\nContent-Length: {}\r\n\r\n{}", body.size(), body);
  });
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
  EXPECT_TRUE(holds(error({Kind::kHttp}, "\x16\x03"), "no HTTP"));
  EXPECT_TRUE(holds(error({Kind::kHttp}, "GET / HTTP/1.1\r\n\rx\n"), "holds a CR"));
  for (const char* value : {":1x\r\n", "#y\r\n", "_a\r\n", ",1.5.\r\n", "=2\r\nab\r\n"}) {
    EXPECT_TRUE(holds(error({Kind::kResp}, value), "does not fit its type"));
  }
  EXPECT_TRUE(holds(error({Kind::kResp}, "%-1\r\n"), "no number"));
  EXPECT_TRUE(holds(error({Kind::kResp}, "%?\r\n+k\r\n.\r\n"), "no RESP"));
  EXPECT_TRUE(holds(error({Kind::kResp}, "*10000001\r\n"), "up to 10,000,000"));
  std::string deep;
  while (deep.size() < 4000) deep += "*1\r\n";
  EXPECT_TRUE(holds(error({Kind::kResp}, deep), "nested over 200 deep"));
}

TEST(Protocol, DecodesRespAsJson) {
  EXPECT_EQ(
      to_json(decode_reply({}, "*5\r\n:1\r\n$1\r\na\r\n$-1\r\n-ERR x\r\n%1\r\n+k\r\n,1.5\r\n")),
      R"([1,"a",null,{"error":"ERR x"},{"k":1.5}])");
  EXPECT_TRUE(is_refusal({}, "-ERR x\r\n"));
  EXPECT_FALSE(is_refusal({}, ":-1\r\n"));
}

TEST(Protocol, DecodesEveryTypeOfResp3) {
  EXPECT_EQ(to_json(decode_reply(
                {},
                "~?\r\n:+5\r\n,+1e2\r\n,-inf\r\n(-99999999999999999999\r\n#f\r\n=5\r\ntxt:a\r\n"
                "$?\r\n;1\r\na\r\n;2\r\nbc\r\n;0\r\n|1\r\n+a\r\n_\r\n>1\r\n!1\r\ne\r\n.\r\n")),
            R"([5,100,"-inf","-99999999999999999999",false,"a","abc",[{"error":"e"}]])");
  EXPECT_TRUE(is_refusal({}, "|1\r\n+a\r\n*1\r\n:1\r\n-ERR x\r\n"));
  EXPECT_FALSE(is_refusal({}, "|1\r\n+a\r\n-b\r\n+OK\r\n"));
}

// A reply that is not whole is taken as it is when its connection closes.
TEST(Protocol, AReplyThatIsCutShortIsNeverAccepted) {
  const ClientSettings http{ClientSettings::Protocol::kHttp};
  const std::string head = "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n";
  for (const auto& [client, reply] :
       {std::pair{ClientSettings(), "*2\r\n+OK\r\n$1\r\na\r\n"s}, {http, head + "abc"}}) {
    for (size_t size = 1; size <= reply.size(); ++size) {
      // The head alone is a whole answer to HEAD.
      const bool is_whole = size == reply.size() || reply.substr(0, size) == head;
      EXPECT_NE(is_refusal(client, reply.substr(0, size)), is_whole) << reply.substr(0, size);
    }
  }
  EXPECT_EQ(to_json(decode_reply(http, "HTTP/1.0 200 OK\r\n\r\nab")),
            R"({"status":200,"body":"ab"})");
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
  const std::string cached = "HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n";
  EXPECT_EQ(reply_length(http, "GET /", cached), cached.size());
}

}  // namespace
}  // namespace met
