#include "trace/trace.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/text.hpp"
#include "trace/json.hpp"

namespace met {
namespace {

struct Describer {
  std::string operator()(const Request& request) const {
    std::string text = request.action + joined(request.words, " ");
    for (const Value& argument : request.arguments) text += " " + to_plain_text(argument);
    return fmt::format("request {} at node {}: {}", request.number, request.node, printable(text));
  }
  std::string operator()(const Delivery& delivery) const {
    std::string text = delivery.cause != 0
                           ? fmt::format("deliver request {}'s message", delivery.cause)
                           : "deliver the oldest message";
    if (delivery.from != 0) text += fmt::format(" from node {}", delivery.from);
    if (delivery.to != 0) text += fmt::format(" to node {}", delivery.to);
    if (!delivery.containing.empty()) {
      text += fmt::format(" that holds \"{}\"", printable(delivery.containing));
    }
    return text;
  }
  std::string operator()(const PassTime& time) const {
    return fmt::format("let {} pass, {} messages", format_duration(time.duration_ns),
                       time.delivering ? "delivering" : "holding");
  }
  std::string operator()(const Settle& /*unused*/) const { return "deliver all messages in order"; }
  std::string operator()(const Check& /*unused*/) const { return "check"; }
};

class ListedTraces final : public TraceSource {
 public:
  explicit ListedTraces(std::vector<Trace> traces) : traces_(std::move(traces)) {}

  bool next(Trace& trace) override {
    if (next_ == traces_.size()) return false;
    trace = std::move(traces_[next_++]);
    return true;
  }
  [[nodiscard]] std::optional<double> fraction_read() const override {
    return traces_.empty() ? 1 : static_cast<double>(next_) / static_cast<double>(traces_.size());
  }

 private:
  std::vector<Trace> traces_;
  size_t next_ = 0;
};

}  // namespace

int highest_node(const Event& event) {
  if (const auto* request = std::get_if<Request>(&event)) return request->node;
  const auto* delivery = std::get_if<Delivery>(&event);
  return delivery != nullptr ? std::max(delivery->from, delivery->to) : 0;
}

std::string describe(const Event& event) { return std::visit(Describer(), event); }

std::unique_ptr<TraceSource> source_of(std::vector<Trace> traces) {
  return std::make_unique<ListedTraces>(std::move(traces));
}

}  // namespace met
