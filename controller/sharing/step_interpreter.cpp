#include "sharing/step_interpreter.hpp"

#include "protocol/client.hpp"

namespace met {
namespace {

StepReader reader_at_start(Cluster& cluster) {
  cluster.prepare_for_queues();
  return cluster.step_reader();
}

}  // namespace

StepInterpreter::StepInterpreter(Cluster& cluster)
    : cluster_(cluster), reader_(reader_at_start(cluster)) {
  for (int node = 1; node <= cluster.node_count(); ++node) {
    clients_.push_back(cluster.client_connection(node));
  }
}

Outcome StepInterpreter::interpret(Histories& histories, int node,
                                   std::optional<StepReader::Request> request,
                                   std::string_view outputs) {
  Outcome outcome{.outputs = std::string(outputs)};
  const StepReader::Effects* effects = reader_.read(node, request, outputs);
  if (effects == nullptr) return outcome;
  outcome.kind = Outcome::Kind::kRegular;
  outcome.reply = effects->reply;
  outcome.refused = outcome.reply && is_refusal(cluster_.plan(node).client, *outcome.reply);
  for (const auto& [envelope, input] : effects->sent) {
    outcome.sent.push_back({envelope, histories.input_for(input.connection, false, input.payload)});
  }
  return outcome;
}

Outcome StepInterpreter::interpret(Histories& histories, HistoryId id, std::string_view outputs) {
  // The request is read before any input is added, which would move it.
  const LocalInput& input = histories.input(histories[id].input);
  std::optional<StepReader::Request> request;
  if (input.is_request) request = {input.connection, input.bytes};
  return interpret(histories, histories[id].node, request, outputs);
}

}  // namespace met
