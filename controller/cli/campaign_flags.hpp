#pragma once

#include "campaign/campaign_options.hpp"
#include "command.hpp"

namespace met {

// SYSTEM, and the flags that mean the same to `run` and `explore`.
void define_campaign_flags(Command& command, CampaignOptions& options);

}  // namespace met
