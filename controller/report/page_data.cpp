#include "report/page_data.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "report/diagram.hpp"
#include "report/failure_text.hpp"
#include "support/text.hpp"
#include "trace/json.hpp"
#include "trace/pointer.hpp"

namespace met {
namespace {

// Two states fit side by side at this width.
constexpr size_t kLineWidth = 34;

// A value in lines, of which those that differ from another value are marked.
class Listing {
 public:
  Listing(const Value& value, const Value* other) {
    if (other != nullptr) differing_ = differences(value, *other);
    std::ranges::sort(differing_);
    add(value, "", "", false);
  }

  [[nodiscard]] Value to_value() const {
    return Value::Object{{"text", joined(lines_, "\n")}, {"marked", marked_}};
  }

 private:
  void add_line(const std::string& text, bool marked) {
    if (marked) marked_.emplace_back(lines_.size());
    lines_.push_back(std::string(2 * at_.size(), ' ') + printable(text, SIZE_MAX));
  }

  void add(const Value& value, const std::string& label, const std::string& comma, bool marked) {
    const auto next = std::ranges::lower_bound(differing_, at_);
    const bool holds_difference = next != differing_.end() && next->size() >= at_.size() &&
                                  std::equal(at_.begin(), at_.end(), next->begin());
    marked |= holds_difference && next->size() == at_.size();
    const Value::Array* array = value.array();
    const Value::Object* object = value.object();
    const size_t count =
        array != nullptr ? array->size() : (object != nullptr ? object->size() : 0);
    const std::string text = to_spaced_json(value);
    if (count == 0 || (2 * at_.size()) + label.size() + text.size() < kLineWidth) {
      return add_line(label + text + comma, marked || holds_difference);
    }
    const size_t marks_before = marked_.size();
    add_line(label + text.front(), marked);
    for (size_t i = 0; i < count; ++i) {
      at_.push_back(array != nullptr ? std::to_string(i) : (*object)[i].key);
      add(array != nullptr ? (*array)[i] : (*object)[i].value,
          array != nullptr ? "" : to_json((*object)[i].key) + ": ", i + 1 < count ? "," : "",
          marked);
      at_.pop_back();
    }
    // Nothing inside is marked when the difference is something that only the other side has.
    add_line(text.back() + comma, marked || (holds_difference && marked_.size() == marks_before));
  }

  std::vector<Pointer> differing_;
  Pointer at_;
  std::vector<std::string> lines_;
  Value::Array marked_;
};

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
    if (is_new) listings_.push_back(Listing(value, nullptr).to_value());
    return entry->second;
  }

  void compare(Value& into, const Value& actual, const Value& expected) {
    into.set("actual", listings_.size());
    listings_.push_back(Listing(actual, &expected).to_value());
    into.set("expected", listings_.size());
    listings_.push_back(Listing(in_order_of(actual, expected), &actual).to_value());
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
                                {"details", failure.details}};
    const bool is_shown_with_node =
        report_.recording.steps[failure.step].unmet.contains(failure.node);
    if (failure.expected && failure.actual && !is_shown_with_node) {
      compare(value, *failure.actual, *failure.expected);
      const bool diverged = failure.verdict == Verdict::kDivergence;
      value.set("actualTitle", diverged ? fmt::format("Node {}", failure.node) : "Actual");
      value.set("expectedTitle",
                diverged ? fmt::format("Node {}", failure.first_node) : "Expected");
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
