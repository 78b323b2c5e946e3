#include "campaign/verdict_collector.hpp"

#include <algorithm>
#include <numeric>
#include <random>

#include "../helpers.hpp"
#include "sharing/guard.hpp"
#include "support/errors.hpp"

namespace met {
namespace {

FailingTrace failing(uint64_t index) { return {0, index, {.nodes = static_cast<int>(index) + 1}}; }

TEST(VerdictCollector, CountsTheSameInAnyOrderOfArrival) {
  std::vector<uint64_t> positions(100);
  std::iota(positions.begin(), positions.end(), 0);
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    std::ranges::shuffle(positions, random);
    const bool keep_going = round % 2 == 0;
    VerdictCollector verdicts({}, keep_going, 2);
    for (const uint64_t at : positions)
      at % 30 == 29 ? verdicts.fail(at, 1, failing(at)) : verdicts.pass(at, 1);
    const Totals totals = verdicts.take_totals();
    EXPECT_EQ(totals.covered, keep_going ? 100U : 30U);
    EXPECT_EQ(totals.failed, keep_going ? 3U : 1U);
    ASSERT_EQ(totals.new_failures.size(), keep_going ? 2U : 1U);
    EXPECT_EQ(totals.new_failures.back().index, keep_going ? 59U : 29U);
  }
}

TEST(VerdictCollector, TheDigestDependsOnWhichTracesFailAndNotOnTheirGrouping) {
  const auto digest = [](const std::vector<std::pair<uint64_t, uint64_t>>& ranges) {
    VerdictCollector verdicts({}, true, 1);
    uint64_t at = 0;
    for (const auto& [first, count] : ranges) {
      verdicts.pass(at, first - at);
      verdicts.fail(first, count, failing(first));
      at = first + count;
    }
    return verdicts.take_totals().failing_digest;
  };
  EXPECT_EQ(digest({{5, 3}}), digest({{5, 1}, {6, 2}}));
  EXPECT_NE(digest({{5, 3}}), digest({{5, 1}, {7, 2}}));
}

TEST(VerdictCollector, AnEarlierFailureComesBeforeALaterError) {
  VerdictCollector verdicts({}, false, 1);
  verdicts.abort_at(5, std::make_exception_ptr(InputError("later")));
  EXPECT_NE(verdicts.error(), nullptr);
  verdicts.fail(0, 1, failing(0));
  EXPECT_EQ(verdicts.error(), nullptr);
}

TEST(AuditPlan, IsSeededAndSpreadOverTheWholeRun) {
  const auto audits = [](uint64_t seed) {
    AuditPlan plan(seed);
    std::vector<uint64_t> positions;
    for (uint64_t at = 0; (at = plan.next_from(at).position) < 1'000'000; ++at)
      positions.push_back(at);
    return positions;
  };
  const auto positions = audits(1);
  EXPECT_EQ(positions, audits(1));
  EXPECT_NE(positions, audits(2));
  EXPECT_EQ(positions.front(), 0U);
  EXPECT_LT(positions.size(), 1000U);
  EXPECT_EQ(
      std::ranges::adjacent_find(positions, [](auto one, auto next) { return next - one > 4000; }),
      positions.end());
  EXPECT_GT(positions.back(), 996'000U);
}

}  // namespace
}  // namespace met
