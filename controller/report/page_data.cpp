#include "report/page_data.hpp"

#include "report/diagram.hpp"
#include "report/failure_text.hpp"
#include "report/listing.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// Two states fit side by side at this width.
constexpr size_t kLineWidth = 34;

Value listed(const Value& value, const Value& other) {
  const auto opens = [](const Value& /*container*/, size_t columns, bool /*holds_difference*/) {
    return columns >= kLineWidth;
  };
  std::vector<std::string> lines;
  Value::Array marked;
  for (const ListedLine& line : list_value(value, other, opens)) {
    if (line.marked) marked.emplace_back(lines.size());
    lines.push_back(printable(line.text, SIZE_MAX));
  }
  return Value::Object{{"text", joined(lines, "\n")}, {"marked", std::move(marked)}};
}

class PageData {
 public:
  explicit PageData(const Report& report) : report_(report), diagram_(report) {}

  Value build() {
    Value::Array steps;
    for (size_t i = 0; i < report_.recording.steps.size(); ++i) steps.push_back(step(i));
    Value::Array messages;
    for (const Diagram::Arrow& arrow : diagram_.arrows) messages.push_back(message(arrow));
    Value data = Value::Object{{"steps", std::move(steps)}, {"messages", std::move(messages)}};
    if (report_.failure) data.set("failure", failure(*report_.failure));
    data.set("listings", std::move(listings_));
    return data;
  }

 private:
  // Steps share listings by index, as most states last for many.
  size_t listing(const Value& value) {
    const auto [entry, is_new] = plain_listings_.emplace(&value, listings_.size());
    if (is_new) listings_.push_back(listed(value, value));
    return entry->second;
  }

  void compare(Value& into, const Value& actual, const Value& expected) {
    into.set("actual", listings_.size());
    listings_.push_back(listed(actual, expected));
    into.set("expected", listings_.size());
    listings_.push_back(listed(in_order_of(actual, expected), actual));
  }

  Value node(size_t index, int number) {
    const auto state_in = [&](size_t step) {
      const auto& states = report_.recording.steps[step].states;
      return number <= std::ssize(states) ? states[number - 1].get() : nullptr;
    };
    const Value* actual = state_in(index);
    const Expectation* expectation = report_.trace.steps[index].expected;
    const Value* expected = expectation != nullptr && number <= std::ssize(expectation->states)
                                ? expectation->states[number - 1]
                                : nullptr;
    const auto& unmet = report_.recording.steps[index].unmet;

    Value value = Value::Object{{"status", "unknown"}};
    if (actual == nullptr) {
      if (const auto* outage = diagram_.outage_of(number, diagram_.last_row_of(index))) {
        value.set("status", outage->is_pause ? "paused" : "down");
      }
      if (expected != nullptr) value.set("expected", listing(*expected));
      return value;
    }
    const Value* before = index > 0 ? state_in(index - 1) : nullptr;
    value.set("changed", before != nullptr && before != actual);
    if (unmet.contains(number)) {
      value.set("status", "differs");
      compare(value, *actual, unmet.at(number));
    } else {
      value.set("status", expected != nullptr ? "agrees" : "unchecked");
      value.set("actual", listing(*actual));
    }
    return value;
  }

  Value step(size_t index) {
    Value::Array moments;
    for (const Moment& moment : report_.recording.steps[index].moments) {
      moments.emplace_back(
          Value::Object{{"node", moment.node},
                        {"text", moment.text},
                        {"payload", moment.payload},
                        {"message", moment.message ? Value(*moment.message) : Value()},
                        {"sent", Value::Array(moment.sent.begin(), moment.sent.end())},
                        {"replies", Value::Array(moment.replies.begin(), moment.replies.end())}});
    }
    Value::Array nodes;
    for (int number = 1; number <= diagram_.nodes; ++number) nodes.push_back(node(index, number));
    return Value::Object{{"event", describe(*report_.trace.steps[index].event)},
                         {"moments", std::move(moments)},
                         {"nodes", std::move(nodes)}};
  }

  [[nodiscard]] Value message(const Diagram::Arrow& arrow) const {
    const auto step_of = [&](std::optional<size_t> row) {
      return row ? Value(diagram_.rows[*row].step + 1) : Value();
    };
    const RecordedMessage& message = *arrow.message;
    return Value::Object{{"from", message.from},
                         {"to", message.to},
                         {"cause", message.cause},
                         {"payload", message.payload},
                         {"fate", std::string(name_of(message.fate))},
                         {"start", step_of(arrow.start_row)},
                         {"end", step_of(arrow.end_row)}};
  }

  Value failure(const Failure& failure) {
    Value value = Value::Object{{"step", failure.step + 1},
                                {"verdict", std::string(name_of(failure.verdict))},
                                {"summary", failure.summary},
                                {"details", failure.details + failure.story}};
    const bool is_shown_with_node =
        report_.recording.steps[failure.step].unmet.contains(failure.node);
    if (failure.expected && failure.actual && !is_shown_with_node) {
      compare(value, *failure.actual, *failure.expected);
      const auto [expected_title, actual_title] = titles_of(failure);
      value.set("actualTitle", actual_title);
      value.set("expectedTitle", expected_title);
    }
    return value;
  }

  const Report& report_;
  Diagram diagram_;
  Value::Array listings_;
  std::map<const Value*, size_t> plain_listings_;
};

}  // namespace

Value page_data(const Report& report) { return PageData(report).build(); }

}  // namespace met
