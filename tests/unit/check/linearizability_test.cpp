#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <set>

#include "../helpers.hpp"
#include "check/history/history_check.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

using Function = Operation::Function;
using Outcome = Operation::Outcome;
using Kind = HistoryVerdict::Kind;

// Tries every order, straight from the definition. It only remembers where it has been.
class EveryOrder {
 public:
  // Bit N of `required` says that operation N must take effect, with its result.
  EveryOrder(const std::vector<Operation>& history, uint32_t required)
      : history_(history), required_(required) {}

  bool exists(uint32_t done = 0, const Value& value = {}) {
    if ((required_ & ~done) == 0) return true;
    if (!tried_.emplace(done, to_json(value)).second) return false;
    for (size_t i = 0; i < history_.size(); ++i) {
      if (!may_be_next(i, done)) continue;
      const Operation& next = history_[i];
      const uint32_t more = done | (1U << i);
      if ((required_ & (1U << i)) == 0 && exists(more, value)) return true;
      if (next.outcome == Outcome::kFailed) continue;
      if (next.function == Function::kWrite && exists(more, next.value)) return true;
      if (next.function == Function::kRead && next.value == value && exists(more, value))
        return true;
      if (next.function == Function::kCas && next.value.array()->front() == value &&
          exists(more, next.value.array()->back())) {
        return true;
      }
    }
    return false;
  }

 private:
  [[nodiscard]] bool may_be_next(size_t index, uint32_t done) const {
    for (size_t other = 0; other < history_.size(); ++other) {
      const bool is_done = (done & (1U << other)) != 0;
      if (other == index ? is_done : !is_done && history_[other].end < history_[index].start) {
        return false;
      }
    }
    return true;
  }

  const std::vector<Operation>& history_;
  uint32_t required_;
  std::set<std::pair<uint32_t, std::string>> tried_;
};

struct Shape {
  int operations = 0;
  int clients = 0;
  // 0 writes each value once.
  int values = 0;
  // Of a hundred operations.
  int unknown = 0;
  int wrong = 0;
};

// Clients of a register that takes each operation at one instant, but for those that go wrong.
class HistoryMaker {
 public:
  HistoryMaker(const Shape& shape, std::mt19937& random) : shape_(shape), random_(random) {}

  std::vector<Operation> make() {
    struct Client {
      int index = -1;
      bool is_applied = false;
    };
    std::vector<Client> clients(shape_.clients);
    for (int ended = 0; ended < shape_.operations;) {
      Client& client = clients[below(shape_.clients)];
      if (client.index < 0) {
        if (std::ssize(history_) < shape_.operations) client = {start()};
      } else if (!std::exchange(client.is_applied, true)) {
        apply(history_[client.index]);
      } else {
        Operation& operation = history_[std::exchange(client.index, -1)];
        if (operation.outcome != Outcome::kUnknown) operation.end = ++now_;
        ++ended;
      }
    }
    return std::move(history_);
  }

 private:
  int below(int limit) { return static_cast<int>(random_() % limit); }
  Value new_value() { return shape_.values == 0 ? ++written_ : below(shape_.values); }
  Value old_value() {
    const int number = below(shape_.values == 0 ? written_ + 2 : shape_.values + 1);
    return number == shape_.values ? Value() : Value(number);
  }

  int start() {
    Operation operation{.function = Function(below(3)), .start = ++now_};
    if (operation.function == Function::kWrite) operation.value = new_value();
    if (operation.function == Function::kCas) {
      operation.value = Value::Array{below(2) == 0 ? value_ : old_value(), new_value()};
    }
    history_.push_back(operation);
    return static_cast<int>(history_.size()) - 1;
  }

  void apply(Operation& operation) {
    const bool is_unknown = below(100) < shape_.unknown;
    const bool is_wrong = below(100) < shape_.wrong;
    const bool is_lost = is_unknown ? below(2) == 0 : is_wrong;
    operation.outcome = Outcome::kOk;
    if (operation.function == Function::kRead) {
      operation.value = is_wrong ? old_value() : value_;
    } else if (operation.function == Function::kWrite) {
      if (!is_lost) value_ = operation.value;
    } else if (operation.value.array()->front() == value_) {
      if (!is_lost) value_ = operation.value.array()->back();
    } else if (!is_wrong) {
      operation.outcome = Outcome::kFailed;
    }
    if (is_unknown) operation.outcome = Outcome::kUnknown;
  }

  Shape shape_;
  std::mt19937& random_;
  std::vector<Operation> history_;
  Value value_;
  size_t now_ = 0;
  int written_ = 0;
};

std::string listing_of(const std::vector<Operation>& history) {
  std::string text;
  for (const Operation& each : history) {
    text += fmt::format("{} to {}: function {}, outcome {}, {}\n", each.start,
                        static_cast<int64_t>(each.end), static_cast<int>(each.function),
                        static_cast<int>(each.outcome), to_json(each.value));
  }
  return text;
}

TEST(Linearizability, AgreesWithTryingEveryOrder) {
  constexpr int kHistories = 10'000;
  std::mt19937 random(1);
  int invalid = 0;
  for (int count = 0; count < kHistories; ++count) {
    const auto among = [&](int least, int most) {
      return least + static_cast<int>(random() % (most - least + 1));
    };
    const Shape shape{among(3, 12), among(1, 7), among(0, 3), among(0, 40), among(5, 40)};
    const std::vector<Operation> history = HistoryMaker(shape, random).make();
    const HistoryVerdict verdict = check_history(history, {}, {}).verdict;
    uint32_t required = 0;
    uint32_t shown = 0;
    for (size_t i = 0; i < history.size(); ++i) {
      if (history[i].outcome == Outcome::kOk) required |= 1U << i;
      if (std::ranges::count(verdict.evidence, &history[i]) != 0) shown |= 1U << i;
    }
    const bool has_order = EveryOrder(history, required).exists();
    ASSERT_EQ(verdict.kind, has_order ? Kind::kValid : Kind::kInvalid) << listing_of(history);
    if (has_order) continue;
    ++invalid;
    // What is shown has no order, even if none of the others need take effect.
    ASSERT_FALSE(EveryOrder(history, required & shown).exists()) << listing_of(history);
  }
  EXPECT_GT(invalid, kHistories / 5);
  EXPECT_LT(invalid, kHistories * 4 / 5);
}

TEST(Linearizability, FindsTheOrderOfALongHistoryWithManyUnknownOutcomes) {
  std::mt19937 random(2);
  for (const int values : {0, 5, 50}) {
    for (const int unknown : {0, 1, 30}) {
      const auto history = HistoryMaker({3000, 8, values, unknown, 0}, random).make();
      EXPECT_EQ(check_history(history, {}, {}).verdict.kind, Kind::kValid) << values << unknown;
    }
  }
}

TEST(Linearizability, ShowsFewOperationsOfALongHistory) {
  std::mt19937 random(3);
  for (const int values : {0, 5}) {
    auto history = HistoryMaker({3000, 5, values, 5, 0}, random).make();
    size_t now = 1'000'000;
    for (const auto& [function, value] :
         {std::pair{Function::kWrite, -1}, {Function::kWrite, -2}, {Function::kRead, -1}}) {
      history.push_back({.function = function,
                         .outcome = Outcome::kOk,
                         .value = value,
                         .start = now,
                         .end = now + 1});
      now += 2;
    }
    const HistoryVerdict verdict = check_history(history, {}, {}).verdict;
    ASSERT_EQ(verdict.kind, Kind::kInvalid);
    EXPECT_EQ(verdict.evidence, (Operations{&history[3000], &history[3001], &history[3002]}));
  }
}

TEST(Linearizability, AnUnknownWriteTakesEffectOnlyOnce) {
  std::vector<Operation> history{{.function = Function::kWrite, .value = 1, .start = 1}};
  const auto add = [&](Function function, int value) {
    const size_t start = 2 * history.size();
    history.push_back({.function = function,
                       .outcome = Outcome::kOk,
                       .value = value,
                       .start = start,
                       .end = start + 1});
  };
  for (const Kind expected : {Kind::kValid, Kind::kInvalid}) {
    add(Function::kWrite, 2);
    add(Function::kWrite, 2);
    add(Function::kRead, 1);
    EXPECT_EQ(check_history(history, {}, {}).verdict.kind, expected);
  }
}

TEST(Linearizability, ALimitGivesNoVerdict) {
  std::mt19937 random(4);
  const auto history = HistoryMaker({3000, 30, 5, 0, 0}, random).make();
  const HistoryLimits no_time{.deadline = std::chrono::steady_clock::now()};
  for (const HistoryLimits& limits : {no_time, HistoryLimits{.max_bytes = 1}}) {
    EXPECT_EQ(check_history(history, {}, limits).verdict.kind, Kind::kUndecided);
  }
}

}  // namespace
}  // namespace met
