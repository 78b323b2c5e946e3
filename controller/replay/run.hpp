// `met-intercept run`, from its arguments to its exit status.
#pragma once

#include <string>
#include <vector>

#include "campaign/campaign_options.hpp"
#include "model/model_options.hpp"

namespace met {

struct RunOptions : CampaignOptions {
  std::vector<std::string> inputs;
  std::string cover = "traces";
  ModelOptions model;
  bool stepwise = false;
  bool resume = false;
  std::string checkpoint;
  std::string traffic;
};

// Throws InputError and ControlError.
int run_traces(const RunOptions& options);

}  // namespace met
