// Fields are compared one by one: a field that the writer forgets would not show in its output.
#include <random>
#include <tuple>

#include "../helpers.hpp"
#include "report/recording.hpp"
#include "report/result.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

class Chance {
 public:
  int below(int bound) { return static_cast<int>(random_() % bound); }
  bool half() { return below(2) == 0; }
  // Of any magnitude, up to all 64 bits.
  uint64_t count() { return random_() >> below(64); }

  std::string text() {
    const std::vector<std::string> pieces{"a", " ", "\"", "/*", "é", "😀", "</script>", "7"};
    std::string text;
    for (int left = below(5); left > 0; --left) text += pieces[below(8)];
    return text;
  }

  template <typename Make>
  auto some(Make make, int least = 0) {
    std::vector<decltype(make())> all;
    for (int left = least + below(4); left > 0; --left) all.push_back(make());
    return all;
  }

 private:
  std::mt19937_64 random_{1};
};

Coverage random_coverage(Chance& chance) {
  Coverage coverage{.nodes = 1 + chance.below(9),
                    .bounds = {chance.below(5), chance.below(5), chance.below(5), chance.below(99)},
                    .exhaustive = chance.count() / 2,
                    .sampled = chance.count() / 2,
                    .was_cut_short = chance.half()};
  coverage.full_rounds = chance.below(coverage.bounds.rounds() + 1);
  return coverage;
}

KeptFailure random_failure(Chance& chance) {
  return {chance.below(9), chance.text(), chance.count(), chance.text(), chance.below(9),
          chance.count(),  chance.text(), chance.text(),  chance.text()};
}

Result random_result(Chance& chance) {
  Result result{.command = chance.half() ? "run" : "explore",
                .traces = chance.count(),
                .failed = chance.count(),
                .steps_executed = chance.count(),
                .audited = chance.count(),
                .ending = Ending(chance.below(5)),
                .error = chance.text(),
                .failing_digest = chance.count(),
                .failures = chance.some([&] { return random_failure(chance); }),
                .warnings = chance.some([&] { return chance.text() + "\n\x1b\\"; }),
                .seconds = chance.below(1000) / 8.0,
                .shard = {1 + chance.below(3), 3 + chance.below(3)},
                .identity = Value::Object{{"inputs", chance.text()}},
                .programs = chance.text()};
  if (chance.half()) result.coverage = random_coverage(chance);
  return result;
}

auto fields(const KeptFailure& it) {
  return std::tuple(it.input, it.input_name, it.trace, it.verdict, it.node, it.step, it.summary,
                    it.file, it.key);
}

auto fields(const RecordedMessage& it) {
  return std::tuple(it.from, it.to, it.cause, it.payload, it.fate);
}

auto fields(const Moment& it) {
  return std::tuple(it.kind, it.node, it.text, it.payload, it.message, it.sent, it.replies);
}

std::string fields(const std::shared_ptr<const Value>& state) {
  return state ? to_json(*state) : "unknown";
}

template <typename Item>
auto fields_of_all(const std::vector<Item>& items) {
  std::vector<decltype(fields(items[0]))> all;
  all.reserve(items.size());
  for (const Item& item : items) all.push_back(fields(item));
  return all;
}

auto fields(const Coverage& it) {
  return std::tuple(it.nodes, it.bounds.requests, it.bounds.faults, it.bounds.waits,
                    it.bounds.events, it.full_rounds, it.exhaustive, it.sampled, it.was_cut_short);
}

auto fields(const Result& it) {
  return std::tuple(it.command, it.traces, it.failed, it.steps_executed, it.audited, it.ending,
                    it.error, it.failing_digest, fields_of_all(it.failures), it.warnings,
                    it.seconds, it.shard.index, it.shard.count, to_json(it.identity), it.programs,
                    fields(it.coverage.value_or(Coverage())));
}

TEST(Result, RandomOnesReadBackTheSame) {
  Chance chance;
  for (int round = 0; round < 500; ++round) {
    const Result result = random_result(chance);
    const testing::TemporaryFile file(to_pretty_json(to_document(result)));
    ASSERT_EQ(fields(read_result(file.path())), fields(result));
  }
}

constexpr int kNodes = 3;

RecordedMessage random_message(Chance& chance) {
  return {1 + chance.below(kNodes), 1 + chance.below(kNodes), chance.below(9), chance.text(),
          RecordedMessage::Fate(chance.below(3))};
}

Moment random_moment(Chance& chance, int messages) {
  const auto any_message = [&] { return static_cast<size_t>(chance.below(messages)); };
  return {.kind = Moment::Kind(chance.below(6)),
          .node = chance.below(kNodes + 1),
          .text = chance.text(),
          .payload = chance.text(),
          .message = chance.half() ? std::optional(any_message()) : std::nullopt,
          .sent = chance.some(any_message),
          .replies = chance.some([&] { return chance.text(); })};
}

Recording random_recording(Chance& chance) {
  Recording recording{.messages = chance.some([&] { return random_message(chance); }, 1)};
  const int messages = static_cast<int>(recording.messages.size());
  std::vector<std::shared_ptr<const Value>> states(kNodes);
  recording.steps = chance.some([&] {
    states[chance.below(kNodes)] = nullptr;
    states[chance.below(kNodes)] =
        std::make_shared<const Value>(chance.half() ? Value(chance.text()) : Value());
    RecordedStep step{chance.some([&] { return random_moment(chance, messages); }, 1), states};
    if (chance.half()) step.unmet[1 + chance.below(kNodes)] = chance.text();
    return step;
  });
  return recording;
}

TEST(Recording, RandomOnesReadBackTheSame) {
  Chance chance;
  const std::string origin = "saved";
  for (int round = 0; round < 500; ++round) {
    const Recording recording = random_recording(chance);
    const Value written = parse_json(to_pretty_json(recording_to_value(recording)), origin);
    const Recording read = read_recording({written, "recording", origin}, kNodes);
    ASSERT_EQ(fields_of_all(read.messages), fields_of_all(recording.messages));
    ASSERT_EQ(read.steps.size(), recording.steps.size());
    for (size_t i = 0; i < read.steps.size(); ++i) {
      ASSERT_EQ(fields_of_all(read.steps[i].moments), fields_of_all(recording.steps[i].moments));
      ASSERT_EQ(fields_of_all(read.steps[i].states), fields_of_all(recording.steps[i].states));
      ASSERT_TRUE(read.steps[i].unmet == recording.steps[i].unmet);
    }
  }
}

}  // namespace
}  // namespace met
