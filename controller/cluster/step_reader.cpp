#include "cluster/step_reader.hpp"

#include "support/errors.hpp"

namespace met {
namespace {

// Far below a send window, so that flow control has no part in the step.
constexpr size_t kMaxReadLinkBytes = size_t{16} << 10;

size_t bytes_written_on(uint32_t connection, std::string_view outputs) {
  size_t bytes = 0;
  for_each_output(outputs, [&](const NodeOutput& output) {
    if (output.connection == connection) bytes += output.payload.size();
  });
  return bytes;
}

}  // namespace

bool StepReader::stands_alone(int node, std::string_view outputs) const {
  bool is_plain = true;
  for_each_output(outputs, [&](const NodeOutput& output) {
    is_plain &= output.kind == channel::Output::kData;
    if (!is_plain || clients_at_start_[node - 1].has(output.connection)) return;
    const LinkRule* rule = network_at_start_.rule_of(node, output.connection);
    // Where an HTTP message ends, and what a causal one waits for, depend on what came before it.
    is_plain = rule != nullptr && rule->framing.kind != Framing::Kind::kHttp && !rule->causal &&
               (outputs.size() <= kMaxReadLinkBytes ||
                bytes_written_on(output.connection, outputs) <= kMaxReadLinkBytes);
  });
  return is_plain;
}

bool StepReader::absorb(int node, std::optional<Request> request, std::string_view outputs) {
  Clients& clients = clients_[node - 1];
  if (request && !clients.has(request->connection)) return false;
  if (request) clients.expect_reply(request->connection, 0, request->bytes);
  replies_.clear();
  try {
    for_each_output(outputs, [&](const NodeOutput& output) {
      if (!clients.absorb(output)) network_->absorb(node, 0, output);
    });
    network_->end_step(0);
    clients.end_step(0, false, replies_);
  } catch (const ControlError&) {
    return false;
  } catch (const Failed&) {
    return false;
  }
  return replies_.size() == (request ? 1 : 0) && !clients.is_waiting() &&
         !network_->has_partial_message();
}

const StepReader::Effects* StepReader::read(int node, std::optional<Request> request,
                                            std::string_view outputs) {
  if (!stands_alone(node, outputs)) return nullptr;
  if (!network_) {
    network_.emplace(network_at_start_.idle_copy());
    clients_ = clients_at_start_;
  }
  if (!absorb(node, request, outputs)) {
    network_.reset();
    return nullptr;
  }
  effects_.reply = request ? std::optional(std::move(replies_[0].bytes)) : std::nullopt;
  effects_.sent.clear();
  if (network_->pending().empty()) return &effects_;
  while (!network_->pending().empty()) {
    const Envelope envelope = static_cast<const Envelope&>(network_->pending().front());
    effects_.sent.push_back({envelope, *network_->deliver(0)});
  }
  network_->rewind();
  return &effects_;
}

}  // namespace met
