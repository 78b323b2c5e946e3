#include "sharing/step_interpreter.hpp"

#include <algorithm>

#include "protocol/client.hpp"

namespace met {
namespace {

// Far below a send window, so that flow control never has a part in a shared step.
constexpr size_t kMaxSharedLinkBytes = size_t{16} << 10;

// Joins the writes on each connection, in the order of their first, as the network does. Nothing
// if anything but data was sent.
std::optional<std::vector<std::pair<uint32_t, std::string>>> writes_in(std::string_view outputs) {
  std::vector<std::pair<uint32_t, std::string>> writes;
  bool only_data = true;
  for_each_output(outputs, [&](const NodeOutput& output) {
    only_data &= output.kind == channel::Output::kData;
    auto write =
        std::ranges::find(writes, output.connection, &std::pair<uint32_t, std::string>::first);
    if (write == writes.end()) write = writes.insert(write, {output.connection, ""});
    write->second += output.payload;
  });
  if (!only_data) return std::nullopt;
  return writes;
}

}  // namespace

StepInterpreter::StepInterpreter(Cluster& cluster) : cluster_(cluster) {
  for (int node = 1; node <= cluster.node_count(); ++node) {
    const bool has_client =
        !cluster.plan(node).inspect.empty() || !cluster.plan(node).reset.empty();
    clients_.push_back(has_client ? cluster.deployment().client_connection(node) : 0);
  }
}

bool StepInterpreter::add_messages(Histories& histories, int node, const NodeOutput& output,
                                   Outcome& outcome) const {
  const auto link = cluster_.deployment().network().link_from(node, output.connection);
  // Where an HTTP message ends depends on what came before it.
  if (!link || link->rule->framing.kind == Framing::Kind::kHttp ||
      output.payload.size() > kMaxSharedLinkBytes) {
    return false;
  }
  Framer framer(link->rule->framing);
  framer.append(output.payload);
  while (const auto frame = framer.next()) {
    outcome.sent.push_back(
        {{.from = node, .to = link->to, .link = link->link, .ordered = link->rule->fifo},
         histories.input_for(link->to_connection, false, *frame),
         link->rule->ignore_leftovers});
  }
  return framer.buffered() == 0;
}

Outcome StepInterpreter::interpret(Histories& histories, int node,
                                   std::optional<std::string_view> request,
                                   std::string_view outputs) const {
  Outcome outcome{.outputs = std::string(outputs)};
  const ClientSettings& client = cluster_.plan(node).client;
  const auto writes = writes_in(outputs);
  if (!writes) return outcome;
  try {
    for (const auto& [connection, bytes] : *writes) {
      if (connection != client_connection(node)) {
        if (!add_messages(histories, node, {channel::Output::kData, connection, bytes}, outcome))
          return outcome;
        continue;
      }
      if (!request || reply_length(client, *request, bytes) != bytes.size()) return outcome;
      outcome.reply = bytes;
      outcome.refused = is_refusal(client, bytes);
    }
  } catch (const FramingError&) {
    return outcome;
  }
  if (outcome.reply.has_value() == request.has_value()) outcome.kind = Outcome::Kind::kRegular;
  return outcome;
}

}  // namespace met
