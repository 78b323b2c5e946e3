#include "report/sketch.hpp"

#include <fmt/core.h>

#include <utility>

#include "support/text.hpp"

namespace met {
namespace {

constexpr size_t kMaxRequestBytes = 4096;

// The lane shows the node, so the text need not.
std::string text_of(const Request& request) {
  return fmt::format("request {}: {}", request.number,
                     printable(content_of(request), kMaxRequestBytes));
}

}  // namespace

Moment opening_moment(const Event& event) {
  if (const auto* request = std::get_if<Request>(&event)) {
    return {.kind = Moment::Kind::kRequest, .node = request->node, .text = text_of(*request)};
  }
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    return {.kind = Moment::Kind::kDelivery, .node = delivery->to, .text = describe(event)};
  }
  if (const auto* fault = std::get_if<Fault>(&event)) {
    return {.kind = Moment::Kind::kFault, .node = fault->node, .text = describe(event)};
  }
  return {.text = describe(event)};
}

Recording sketch(const Trace& trace) {
  Recording recording{.is_sketch = true};
  std::map<int, int> node_of_request;
  // By cause and node, the step in which that request's effect last reached that node.
  std::map<std::pair<int, int>, size_t> reached;
  for (const Step& step : trace.steps) {
    const size_t index = recording.steps.size();
    Moment moment = opening_moment(*step.event);
    if (const auto* request = std::get_if<Request>(step.event)) {
      node_of_request[request->number] = request->node;
      reached[{request->number, request->node}] = index;
    } else if (const auto* delivery = std::get_if<Delivery>(step.event)) {
      const int from = delivery->from != 0 ? delivery->from : node_of_request[delivery->cause];
      const int to = delivery->to;
      if (from != 0 && to != 0 && from != to) {
        moment.message = recording.messages.size();
        recording.messages.push_back(
            {from, to, delivery->cause, "", RecordedMessage::Fate::kDelivered});
        if (const auto origin = reached.find({delivery->cause, from}); origin != reached.end()) {
          recording.steps[origin->second].moments[0].sent.push_back(*moment.message);
        }
      }
      if (delivery->cause != 0) reached[{delivery->cause, to}] = index;
    }
    recording.steps.push_back({.moments = {std::move(moment)}});
  }
  return recording;
}

}  // namespace met
