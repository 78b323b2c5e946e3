#include "explore/fingerprint.hpp"

#include <array>
#include <map>

namespace met {
namespace {

void add(Digest& digest, std::array<int64_t, 4> numbers, std::string_view bytes) {
  digest = chained(chained(digest, digest_bytes(bytes_of(numbers))), digest_bytes(bytes));
}

}  // namespace

Fingerprint::Fingerprint(Cluster& cluster, const Scope& scope)
    : cluster_(cluster), scope_(scope), inputs_(scope.nodes) {
  cluster.set_observer(this);
}

void Fingerprint::note(const Event& event) {
  const bool is_common = std::holds_alternative<Fault>(event) ||
                         std::holds_alternative<PassTime>(event) ||
                         (scope_.when_quiet.checker && std::holds_alternative<Request>(event));
  if (is_common) add(common_, {}, describe(event));
}

void Fingerprint::on_reply(const Reply& reply) {
  if (scope_.when_quiet.checker && reply.request != 0) add(common_, {reply.request}, reply.bytes);
}

void Fingerprint::on_step(int node, int cause, const NodeInput& input,
                          std::string_view /*outputs*/) {
  const bool is_message = std::exchange(is_delivering_, false);
  const bool is_inspection = !is_message && cause == 0 && input.kind == channel::Input::kData;
  if (is_inspection) return;
  add(inputs_[node - 1],
      {cause, static_cast<int64_t>(input.kind), input.connection, cluster_.now_ns()},
      input.payload);
}

Digest Fingerprint::digest(uint64_t salt) const {
  Digest digest = chained(common_, {salt, 0});
  for (const Digest& inputs : inputs_) digest = chained(digest, inputs);
  // The order among senders counts only where messages go in order of age.
  const bool goes_by_age = scope_.delivers_in_order || scope_.bounds.waits != 0;
  std::map<int, Digest> by_sender;
  for (const Message& message : cluster_.pending()) {
    add(by_sender[goes_by_age ? 0 : message.from],
        {message.to, message.cause, message.link, static_cast<int64_t>(message.kind)},
        message.route + message.bytes);
  }
  for (const auto& [sender, messages] : by_sender) {
    digest = chained(chained(digest, {static_cast<uint64_t>(sender), 0}), messages);
  }
  return digest;
}

}  // namespace met
