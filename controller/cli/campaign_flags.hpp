#pragma once

#include "command.hpp"
#include "search/campaign_options.hpp"

namespace met {

// SYSTEM, and the flags that mean the same to `run` and `explore`.
void define_campaign_flags(Command& command, CampaignOptions& options);

}  // namespace met
