// `met-intercept explore`, from its arguments to its exit status.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "campaign/campaign_options.hpp"
#include "explore/scope.hpp"

namespace met {

struct ExploreOptions : CampaignOptions {
  ScopeOverrides scope;
  int64_t seed = 1;
  // Of all shards together; 0 for as many as the budget allows.
  int64_t samples = 0;
  std::optional<int64_t> shrink_budget_ns;
  std::string final_states;
  std::string history;
};

// Throws InputError and ControlError.
int explore(const ExploreOptions& options);

}  // namespace met
