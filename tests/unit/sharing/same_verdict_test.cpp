// Random traces get the same verdict and the same counts from running nodes and from the records.
#include <fmt/core.h>

#include <array>
#include <random>

#include "../helpers.hpp"
#include "check/executor.hpp"
#include "protocol/client.hpp"
#include "sharing/batcher.hpp"
#include "sharing/recorded_cluster.hpp"
#include "trace/json.hpp"
#include "trace/trace_file.hpp"

namespace met {
namespace {

constexpr const char* kServer = MET_SOURCE_DIR "/tests/end_to_end/servers/register.py";
constexpr int kNodes = 3;
constexpr int kTraces = 2500;

// Its verdict turns on every byte that it is shown, so two views that differ soon disagree.
constexpr const char* kChecker = R"(
import json, sys, zlib
for line in sys.stdin:
    print(json.dumps({"problem": "no" if zlib.crc32(line.encode()) % 5 == 0 else None}), flush=True)
)";

std::string system_file() {
  Value system = parse_json(R"({
    "client": {"protocol": "lines", "refusal": "ERR"},
    "peers": [{"port": 8001, "framing": "lines", "order": "any"},
              {"framing": "lines", "leftovers": "ignore"}],
    "inspect": {"request": "dump", "ignore": ["/node"]},
    "reset": {"requests": ["clear"]}})",
                            "test");
  system.set("nodes", kNodes);
  system.set("command", Value::Array{"python3", "-S", kServer, "${node}", "${nodes}"});
  system.set("checker", Value::Array{"python3", "-S", "-c", kChecker});
  return to_json(system);
}

// Walks a cluster, so that most of what a trace expects is true and it goes on for a while.
class TraceMaker {
 public:
  explicit TraceMaker(const System& system) : cluster_(system, kNodes) {}

  Trace make() {
    cluster_.reset();
    storage_ = std::make_shared<TraceStorage>();
    requests_ = 0;
    is_shareable = true;
    Trace trace{.nodes = kNodes, .storage = storage_};
    for (int steps = 2 + below(9); steps > 0; --steps) {
      trace.steps.push_back({storage_->add(take_event())});
      if (one_in(2)) trace.steps.back().expected = storage_->add(expectation());
    }
    return trace;
  }

  // Of the last trace.
  bool is_shareable = true;

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }
  bool one_in(int count) { return below(count) == 0; }

  static std::vector<Condition> conditions(const std::string& text) {
    const std::string origin = "test";
    const Value value = parse_json(text, origin);
    return read_conditions(Field(value, "must", origin));
  }

  Request take_request() {
    Request request{.number = ++requests_, .node = 1 + below(kNodes)};
    request.words = {"set", "a", std::to_string(1 + below(3))};
    if (one_in(5)) request.words = {one_in(2) ? "get" : "typo", "a"};
    if (one_in(400)) {
      is_shareable = false;
      one_in(2) ? void(request.words = {"nick", "x"}) : void(request.client = "ann");
    }
    const Applied applied = cluster_.apply(request);
    if (one_in(3)) request.accepted = applied.is_refusal == one_in(8);
    if (one_in(3) && applied.reply) {
      request.reply = one_in(8) ? "other" : decode_reply(cluster_.plan(1).client, *applied.reply);
    }
    if (one_in(4)) request.reply_must = conditions(R"({"one_of": ["ok", "1", "2", "None"]})");
    return request;
  }

  Event take_event() {
    const auto& pending = cluster_.pending();
    if (requests_ < 2 || (requests_ < 4 && (pending.empty() || one_in(4)))) return take_request();
    Event event = Check{};
    if (one_in(200)) {
      is_shareable = false;
      event =
          one_in(2) ? Event(PassTime{1'000, true}) : Fault{.kind = Fault::Kind::kSkew, .node = 1};
    } else if (one_in(4)) {
      event = Settle{};
    } else if (!pending.empty()) {
      const auto index = static_cast<size_t>(below(static_cast<int>(pending.size())));
      if (is_free(pending, index)) event = selection_of(pending, index);
    }
    cluster_.apply(event);
    return event;
  }

  Expectation expectation() {
    Expectation expected;
    for (int node = 1; node <= kNodes; ++node) {
      const Value state = cluster_.inspect(one_in(10) ? 1 + below(kNodes) : node)->value;
      expected.states.push_back(one_in(3) ? storage_->add_state(state) : nullptr);
    }
    const int rarely = cluster_.pending().empty() ? 2 : 12;
    expected.quiet = one_in(rarely);
    expected.converged = one_in(2 * rarely);
    expected.agree = one_in(2);
    expected.checker = one_in(5);
    if (one_in(4)) {
      expected.state_must = conditions(one_in(4) ? R"({"at": "/*", "at_most": 2})"
                                                 : R"({"at": "/*", "at_least": 1})");
    }
    if (one_in(3)) expected.among = one_in(10) ? std::vector{2} : std::vector{1 + below(2), 3};
    if (one_in(4)) {
      expected.later_replies = {{1 + below(requests_), Value::Array(one_in(6) ? 1 : 0, "late")}};
    }
    return expected;
  }

  Cluster cluster_;
  std::mt19937 random_{1};
  std::shared_ptr<TraceStorage> storage_;
  int requests_ = 0;
};

struct Ruling {
  bool is_decided = true;
  std::optional<Breach> breach;
  size_t step = 0;
  Counts counts;
};

class Records {
 public:
  explicit Records(const System& system) : cluster_(system, kNodes), judge_(system) {}

  Ruling rule_on(const Trace& trace) {
    recorded_.use(trace.storage);
    for (SharedState state;; batcher_.execute_wanted([] { return true; })) {
      judge_.counter().drop();
      recorded_.start(state);
      Followed followed = Followed::kOnward;
      size_t taken = 0;
      while (taken < trace.steps.size() && followed == Followed::kOnward) {
        followed = recorded_.follow(state, trace.steps[taken++]);
      }
      if (state.is_guess) continue;
      judge_.counter().keep();
      std::optional<Breach> breach = recorded_.take_breach();
      return {followed == Followed::kOnward || breach, breach, taken - 1, judge_.counter().take()};
    }
  }

 private:
  Cluster cluster_;
  Judge judge_;
  StepInterpreter interpreter_{cluster_};
  Histories histories_{kNodes};
  RecordedCluster recorded_{cluster_, judge_, histories_, interpreter_,
                            RecordedCluster::Follows::kAll};
  Batcher batcher_{cluster_, histories_, interpreter_, size_t{1} << 30};
};

Verdict verdict_for(CheckKind check) {
  if (check == CheckKind::kStates) return Verdict::kWrongState;
  if (check == CheckKind::kQuiet) return Verdict::kUnexpectedMessage;
  const bool compares_nodes = check == CheckKind::kAgree || check == CheckKind::kConverged;
  return compares_nodes ? Verdict::kDivergence : Verdict::kFailedCheck;
}

TEST(SameVerdict, FromRunningNodesAndFromSharedHistories) {
  const testing::TemporaryFile file(system_file());
  const System system = load_system(file.path(), {});
  TraceMaker maker(system);
  Records records(system);
  Cluster cluster(system, kNodes);
  Executor executor(cluster);

  std::array<int, kCheckKinds> breaches{};
  Counts passed;
  int undecided = 0;
  for (int i = 0; i < kTraces; ++i) {
    const Trace trace = maker.make();
    SCOPED_TRACE(to_json(trace_to_document(trace)));
    cluster.reset();
    const std::optional<Failure> failure = executor.replay(trace);
    executor.judge().counter().keep();
    const Counts counts = executor.judge().counter().take();
    const Ruling ruling = records.rule_on(trace);
    const auto unjudged = executor.unjudged();
    const bool lacks_nodes = std::ranges::count(unjudged, CheckKind::kConverged, &Unjudged::check);
    if (!ruling.is_decided) {
      ASSERT_TRUE(!maker.is_shareable || lacks_nodes);
      ++undecided;
      continue;
    }
    ASSERT_FALSE(lacks_nodes);
    ASSERT_EQ(ruling.breach.has_value(), failure.has_value());
    ASSERT_EQ(to_json(to_value(ruling.counts)), to_json(to_value(counts)));
    if (!failure) {
      passed.add(counts);
      continue;
    }
    ASSERT_EQ(ruling.step, failure->step);
    ASSERT_EQ(verdict_for(ruling.breach->check), failure->verdict);
    if (ruling.breach->node != 0) {
      ASSERT_EQ(ruling.breach->node, failure->node);
    }
    ++breaches.at(static_cast<size_t>(ruling.breach->check));
  }

  // The records have both passed and failed every kind of check that they can judge, and have left
  // some traces open. They keep no operations and no logs.
  for (size_t kind = 0; kind <= static_cast<size_t>(CheckKind::kChecker); ++kind) {
    const std::string_view name = name_of(CheckKind(kind));
    uint64_t held = 0;
    for (const auto& [check, count] : passed.comparisons) {
      if (check.substr(0, check.find(' ')) == name) held += count;
    }
    fmt::print("{}: held {} times, and failed {} traces\n", name, held, breaches.at(kind));
    EXPECT_GE(held, 10) << name;
    EXPECT_GE(breaches.at(kind), 10) << name;
  }
  fmt::print("left to an execution: {} of {} traces\n", undecided, kTraces);
  EXPECT_GT(undecided, 0);
}

}  // namespace
}  // namespace met
