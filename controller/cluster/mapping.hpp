// Between a trace's terms and a node's bytes: actions become requests, and answers become states.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cluster/state.hpp"
#include "node/helper_program.hpp"
#include "support/flat_map.hpp"
#include "system/plan.hpp"

namespace met {

// Says that the system file lacks the action, and what was likely meant.
std::string unmapped_action(const System& system, const std::string& action);

// How a workload's client program is talked to.
const ClientSettings& program_protocol();

// Turns requests into bytes and inspections' replies into states, by the system file or its
// adapter. It assumes that both directions are pure functions, and remembers their results.
class Mapping {
 public:
  // Both must outlive it.
  Mapping(const System& system, const std::vector<NodePlan>& plans);

  [[nodiscard]] const ClientSettings& protocol_of(const Request& request) const;
  // Both throw InputError for an action that is not mapped.
  RequestWords words_of(const Request& request);
  // Valid until the next call.
  const std::string& bytes_of(const Request& request, const Owner& owner);

  // The bytes of the node's own requests.
  [[nodiscard]] const std::vector<std::string>& inspection_of(int node) const;
  [[nodiscard]] const std::vector<std::string>& reset_of(int node) const;

  // From the replies to `inspection_of`. Throws Failed if they hold no state.
  std::shared_ptr<const State> actual_state(int node, std::string_view replies);
  // Valid until the next call.
  const State& expected_state(const Value& state, const Owner& owner);
  [[nodiscard]] StatesSeen states_seen() const { return states_seen_; }

 private:
  struct OwnRequests {
    std::vector<std::string> inspection;
    std::vector<std::string> reset;
  };

  void remember_for(const Owner& owner);
  HelperProgram& adapter();
  [[nodiscard]] Value answer_in(int node, size_t request, std::string_view reply) const;
  // `if_ignored` is what has been seen if nothing is left of it.
  State comparable(const Value& whole, StatesSeen if_ignored);

  const System& system_;
  const std::vector<NodePlan>& plans_;
  std::vector<OwnRequests> own_requests_;
  std::unique_ptr<HelperProgram> adapter_;

  Owner owner_;
  FlatMap<const Request*, std::string> requests_;
  FlatMap<const Value*, State> expected_;
  std::vector<FlatMap<std::string, std::shared_ptr<const State>>> actual_;
  size_t actual_bytes_ = 0;
  // By node, from 0.
  std::vector<std::optional<Digest>> first_states_;
  StatesSeen states_seen_ = StatesSeen::kNone;
};

}  // namespace met
