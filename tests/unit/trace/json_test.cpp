#include "trace/json.hpp"

#include <random>

#include "../helpers.hpp"
#include "support/errors.hpp"
#include "trace/pointer.hpp"

namespace met {
namespace {

using namespace std::string_literals;
using namespace testing;

Value json(const std::string& text) { return parse_json(text, "f"); }

Value random_value(std::mt19937_64& random, int depth) {
  const std::vector<std::string> texts{"", "a", "\"\\/", "é😀", "\n\0\x1f\x7f"s, ",]", "//", "/*"};
  switch (random() % (depth < 4 ? 7 : 5)) {
    case 0: return {};
    case 1: return random() % 2 == 0;
    case 2: return static_cast<int64_t>(random());
    case 3: return static_cast<double>(random() % 1000) / 7;
    case 4: return texts[random() % texts.size()];
    case 5: {
      Value::Array array(random() % 5);
      for (Value& item : array) item = random_value(random, depth + 1);
      return array;
    }
    default: {
      Value object = Value::Object();
      for (auto count = random() % 5; count > 0; --count) {
        object.set(texts[random() % texts.size()], random_value(random, depth + 1));
      }
      return object;
    }
  }
}

TEST(Json, EveryFormReadsBackTheSame) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 2000; ++round) {
    const Value value = random_value(random, 0);
    for (const auto write : {to_json, to_canonical_json, to_spaced_json, to_pretty_json}) {
      ASSERT_TRUE(json(write(value)) == value) << write(value);
    }
    ASSERT_TRUE(json("[" + to_json(value) + ", /* , */ ]") == Value::Array{value});
  }
}

TEST(Json, ComparesValuesNotText) {
  EXPECT_EQ(to_canonical_json(json(R"({"b": 10.0, "a": [1e2]})")), R"({"a":[100],"b":10})");
  EXPECT_FALSE(json("[1, 2]") == json("[2, 1]"));
  EXPECT_FALSE(json("1") == json("\"1\""));
  EXPECT_FALSE(json("18446744073709551616") == json("18446744073709551617"));
  EXPECT_TRUE(json("1e16") == json("10000000000000000"));
  EXPECT_NE(to_canonical_json("\xfe"), to_canonical_json("\xff"));
}

TEST(Json, ErrorsGiveTheLine) {
  const auto error = [](const std::string& text) {
    return error_of<InputError>([&] { json(text); });
  };
  EXPECT_TRUE(holds(error("{\n\"a\": 1\n\"b\": 2}"), "f:3: not JSON"));
  EXPECT_EQ(error("{\"a\": 1,\n\"a\": 2}"), "f:2: the key \"a\" stands twice; keep one");
  EXPECT_TRUE(holds(error("{'a': 1}"), "straight double quotes"));
  EXPECT_TRUE(holds(error(std::string(100'000, '[')), "nested over 200 deep"));
  EXPECT_TRUE(holds(error("[1, // a\r2,\r\n/*\n*/ x]"), "f:4: not JSON"));
  EXPECT_TRUE(holds(error(R"(["C:\data"])"), R"(Write a backslash as \\)"));
  EXPECT_TRUE(holds(error("[1, # a\n2]"), "A comment starts with //"));
  EXPECT_TRUE(holds(error("[1, /* a\n2]"), "lacks its */"));
  EXPECT_TRUE(holds(error("[1,\n"), "cut short"));
  EXPECT_TRUE(holds(error("[\"caf\xe9\"]"), "Save the file as UTF-8"));
  for (const std::string& bad : {"01"s, "1."s, "+1"s, "NaN"s, "1/**/2"s, "\"\t\""s, "1,"s, ""s,
                                 "[,]"s, "[1,,]"s, "1 2"s, "1\0x"s})
    EXPECT_TRUE(holds(error(bad), "not JSON"));
}

Pointer pointer(const std::string& text) { return read_pointer({Value(text), "at", "f"}); }

TEST(Pointer, IsReadAsItsStandardHasIt) {
  const Value value = json(R"({"": {"": 1}, "a/b": 2, "~1": 3, "01": 4, "list": [5, 6]})");
  for (const auto& [text, found] :
       {std::pair{"//", 1}, {"/a~1b", 2}, {"/~01", 3}, {"/01", 4}, {"/list/1", 6}}) {
    EXPECT_TRUE(*follow(value, pointer(text)) == found) << text;
    EXPECT_EQ(to_string(pointer(text)), text);
  }
  for (const char* text : {"/list/01", "/list/-0", "/list/-", "/list/2", "/list/"}) {
    EXPECT_EQ(follow(value, pointer(text)), nullptr) << text;
  }
  EXPECT_TRUE(holds(error_of<InputError>([] { pointer("/a~"); }), "Write ~ as ~0"));
  EXPECT_TRUE(holds(error_of<InputError>([] { pointer("#/a"); }), R"(Write "/a")"));
}

TEST(Pointer, ManyWildcardsTakeNoSearch) {
  Value value = json(std::string(150, '[') + R"({"a": 1, "b": 2})" + std::string(150, ']'));
  Pointer pattern;
  while (pattern.size() < 100) pattern.insert(pattern.end(), {"**", "*"});
  pattern.insert(pattern.end(), {"**", "a"});
  EXPECT_TRUE(drop(value, pattern));
  EXPECT_EQ(to_json(value), std::string(150, '[') + R"({"b":2})" + std::string(150, ']'));
}

TEST(Pointer, DropsWhatPatternsMatch) {
  const auto without = [](const Pointer& pattern) {
    Value value = json(R"({"t":1,"e":[{"t":2,"v":3},{"v":4}]})");
    drop(value, pattern);
    return to_json(value);
  };
  EXPECT_EQ(without({"e", "*", "v"}), R"({"t":1,"e":[{"t":2},{}]})");
  EXPECT_EQ(without({"**", "t"}), R"({"e":[{"v":3},{"v":4}]})");
  EXPECT_EQ(without({"e", "0"}), R"({"t":1,"e":[null,{"v":4}]})");
}

TEST(Pointer, FindsTheInnermostDifferences) {
  EXPECT_EQ(differences(json(R"({"a":[1,2],"b":1,"c":1})"), json(R"({"c":1,"a":[1,3,4],"d":1})")),
            (std::vector<Pointer>{{"a", "1"}, {"a", "2"}, {"b"}, {"d"}}));
}

}  // namespace
}  // namespace met
