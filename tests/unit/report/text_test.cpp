#include "../helpers.hpp"
#include "report/console.hpp"
#include "report/failure_text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

std::string shown(const std::string& expected, const std::string& actual) {
  return show_difference(parse_json(expected, "f"), parse_json(actual, "f"), "E", "A", false);
}

TEST(Difference, MarksOnlyTheFieldThatDiffers) {
  EXPECT_EQ(shown(R"({"b": [1, 2], "a": {"x": 1}})", R"({"a": {"x": 1}, "b": [1, 3]})"),
            "E:\n    {\n      \"a\": {\"x\": 1},\n  >   \"b\": [1, 2]\n    }\n"
            "A:\n    {\n      \"a\": {\"x\": 1},\n  >   \"b\": [1, 3]\n    }\n");
}

TEST(Difference, FindsTheMarkInALargeState) {
  std::string items;
  for (int i = 0; i < 5000; ++i) items += "{\"n\": 0},";
  const std::string text = shown("[" + items + "1]", "[" + items + "2]");
  EXPECT_TRUE(testing::holds(text, "  >   2\n"));
  EXPECT_LT(text.size(), 500U);
}

TEST(Progress, GivesTheRateAndTheTimeLeft) {
  EXPECT_EQ(
      describe(Progress{.covered = 5000, .covered_earlier = 1000, .fraction = 0.25, .seconds = 2}),
      "5,000 traces, 2,000/s, 25%, 8 s left");
  EXPECT_EQ(describe(Progress{.covered = 3, .failed = 1, .seconds = 2}),
            "3 traces (1 failed), 1.5/s");
}

}  // namespace
}  // namespace met
