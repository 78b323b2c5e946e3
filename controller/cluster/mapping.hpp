// Between a trace's terms and a node's bytes: actions become requests, and answers become states.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "node/helper_program.hpp"
#include "support/flat_map.hpp"
#include "system/plan.hpp"

namespace met {

// What is compared: the ignored parts are gone. Equal states have equal digests.
struct State {
  Value value;
  Digest digest;
};

// The storage that holds an event or state, which lets results be remembered by address. May be
// null.
using Owner = std::shared_ptr<const TraceStorage>;

// Says that the system file lacks the action, and what was likely meant.
std::string unmapped_action(const System& system, const std::string& action);

// Collects the replies of one inspection.
void add_reply(std::string& replies, std::string_view reply);

class Mapping {
 public:
  // Both must outlive it.
  Mapping(const System& system, const std::vector<NodePlan>& plans);

  // Both throw InputError for an action that is not mapped.
  RequestWords words_of(const Request& request);
  // Valid until the next call.
  const std::string& bytes_of(const Request& request, const Owner& owner);

  // The bytes of the node's own requests.
  [[nodiscard]] const std::vector<std::string>& inspection_of(int node) const;
  [[nodiscard]] const std::vector<std::string>& reset_of(int node) const;

  // From the replies to `inspection_of`. Throws Failed if they hold no state.
  std::shared_ptr<const State> actual_state(int node, std::string_view replies);
  // Valid until the next call. Throws InputError if the ignore rules leave nothing of it.
  const State& expected_state(const Value& state, const Owner& owner);

 private:
  struct OwnRequests {
    std::vector<std::string> inspection;
    std::vector<std::string> reset;
  };

  void remember_for(const Owner& owner);
  HelperProgram& adapter();
  [[nodiscard]] Value answer_in(int node, size_t request, std::string_view reply) const;
  [[nodiscard]] State comparable(const Value& whole) const;

  const System& system_;
  const std::vector<NodePlan>& plans_;
  std::vector<OwnRequests> own_requests_;
  std::unique_ptr<HelperProgram> adapter_;

  Owner owner_;
  FlatMap<const Request*, std::string> requests_;
  FlatMap<const Value*, State> expected_;
  std::vector<FlatMap<std::string, std::shared_ptr<const State>>> actual_;
  size_t actual_bytes_ = 0;
};

}  // namespace met
