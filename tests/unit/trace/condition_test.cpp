#include "trace/condition.hpp"

#include <gtest/gtest.h>

#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

const std::string kOrigin = "test";

std::string breach(const std::string& conditions, const std::string& value) {
  const Value parsed = parse_json(conditions, kOrigin);
  for (const Condition& condition : read_conditions(Field(parsed, "must", kOrigin))) {
    if (auto found = evaluate(condition, parse_json(value, kOrigin)).breach) return *found;
  }
  return "";
}

TEST(Condition, EachTestPassesOneValueAndFailsAnother) {
  const std::vector<std::vector<std::string>> cases{
      {R"({"equals": [1]})", "[1]", "[2]"},       {R"({"differs": null})", "0", "null"},
      {R"({"one_of": [1, "a"]})", R"("a")", "2"}, {R"({"at_least": 1.5})", R"("2")", "1"},
      {R"({"at_most": 1})", "1", R"("x")"},       {R"({"contains": 1})", "[0, 1]", "1"},
      {R"({"contains": "b"})", R"("abc")", "{}"}, {R"({"contains": "b"})", R"({"b": 0})", "[]"}};
  for (const auto& each : cases) {
    EXPECT_EQ(breach(each[0], each[1]), "") << each[0];
    EXPECT_NE(breach(each[0], each[2]), "") << each[0];
  }
}

TEST(Condition, AStarIsEveryItemAndAMissingPlaceFails) {
  const std::string condition = R"({"at": "/*/n", "at_least": 0})";
  EXPECT_EQ(breach(condition, "[]"), "");
  EXPECT_EQ(breach(condition, R"([{"n": 0}, {"n": -1}])"),
            "has -1 at /1/n, where it must be at least 0");
  EXPECT_EQ(breach(condition, R"({"a": {}})"), "has nothing at /a/n, where it must be at least 0");
  EXPECT_NE(breach(condition, "7"), "");
}

TEST(TraceFile, FaultsAndChecksAreWrittenAsTheyWereRead) {
  const Value document = parse_json(R"({"format": "met-trace", "version": 1, "steps": [
    {"event": "request", "number": 1, "node": 1, "send": ["a"], "reply_must": [{"differs": 1}]},
    {"event": "deliver", "message": 4},
    {"event": "drop", "cause": 1, "nth": 2},
    {"event": "duplicate", "from": 1, "to": 2, "containing": "x"},
    {"event": "reset", "node": 1, "peer": 2, "nth": 2},
    {"event": "partition", "from": [1, 2], "to": [3], "one_way": true},
    {"event": "crash", "node": 1}, {"event": "restart", "node": 1},
    {"event": "pause", "node": 2}, {"event": "resume", "node": 2},
    {"event": "skew", "node": 3, "behind": "2s"},
    {"event": "heal", "expect": {"agree": true, "checker": true, "among": [1, 3],
                                 "state_must": [{"at": "/a", "equals": 1}]}}]})",
                                    kOrigin);
  EXPECT_EQ(to_canonical_json(trace_to_document(trace_from_document(document, kOrigin))),
            to_canonical_json(document));
}

}  // namespace
}  // namespace met
