// Asks nodes for their states.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cluster/deployment.hpp"
#include "cluster/mapping.hpp"

namespace met {

// Sends the system file's inspection on a connection of its own, so that it never becomes a part of
// a client's transaction or takes a subscription's messages.
//
// It assumes that an inspection changes nothing, and warns if one sends messages. A state is used
// again only while its node has taken no step and its clock has not moved.
class Inspector {
 public:
  // All must outlive it.
  Inspector(const Inspection& inspection, const std::vector<NodePlan>& plans, Mapping& mapping,
            const Warn& warn)
      : has_own_setup_(inspection.has_setup),
        plans_(plans),
        mapping_(mapping),
        warn_(warn),
        nodes_(plans.size()) {}

  // The node's set-up may have changed what its connection sees. Unless the protocol tells how, or
  // the inspection has a set-up of its own, only that connection shows the clients' state.
  void note_session(int node);
  // After an unnamed client's request was accepted, so that both go on seeing the same data.
  void follow_handshake(Deployment& deployment, int node, std::string_view request);
  // Ahead of the traces, so that their first inspection is a step like any other. Throws Failed.
  void connect(Deployment& deployment);
  // Ahead of a request. A node that serves one connection at a time, and has finished with its
  // client's, would otherwise wait on ours for ever.
  void make_way(Deployment& deployment, int node);
  // For when the nodes are new, or were driven by someone else.
  void forget_states();

  // Throws Failed if the node gives no state.
  std::shared_ptr<const State> inspect(Deployment& deployment, int node);
  // For a node that may be starting, or too busy to answer: null if it gives no state now. It is
  // asked again only once it has taken a step. Throws Failed if it crashes or hangs.
  std::shared_ptr<const State> try_inspect(Deployment& deployment, int node);
  // Null unless that is still the node's state.
  [[nodiscard]] std::shared_ptr<const State> last_state(const Deployment& deployment,
                                                        int node) const;
  // Whose connection the node's inspections go on.
  [[nodiscard]] Caller caller_for(int node) const;

 private:
  // Some nodes serve one connection at a time, or only the one on which the set-up has logged in.
  enum class Route : uint8_t { kUntried, kOwnConnection, kClientsConnection };

  struct Inspected {
    Route route = Route::kUntried;
    uint64_t at_steps = 0;
    int64_t at_ns = 0;
    std::shared_ptr<const State> state;
    // Its steps after the last try that gave no state.
    uint64_t failed_at_steps = 0;
    int sending_inspections = 0;
  };

  // False if the node takes no such connection.
  bool open(Deployment& deployment, int node);
  // Nothing if the node goes idle without an answer. It warns once more than `tolerated`
  // inspections in a row have sent messages.
  std::optional<std::string> collect_replies(Deployment& deployment, int node, int tolerated);
  std::shared_ptr<const State> keep_state(const Deployment& deployment, int node,
                                          std::string_view replies);
  std::optional<std::string> ask(Deployment& deployment, int node, const std::string& request);

  bool has_own_setup_;
  const std::vector<NodePlan>& plans_;
  Mapping& mapping_;
  const Warn& warn_;
  // From 0.
  std::vector<Inspected> nodes_;
};

}  // namespace met
