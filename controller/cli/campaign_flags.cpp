#include "campaign_flags.hpp"

#include "sections.hpp"

namespace met {

void define_campaign_flags(Command& command, CampaignOptions& options) {
  options.check_sections = require_known_keys_in_sections;
  command.required("SYSTEM", "FILE", options.system, "The system file");
  command.repeated("--set", "NAME=VALUE", options.overrides, "Set a variable of the system file");
  command.start_time(options.start_time);
  command.flag("--every-trace", options.every_trace, "Execute every step of every trace");
  command.flag("--keep-going", options.keep_going, "Go on after a failure");
  command.flag("--strict", options.strict, "Give status 3 for a warning or a partial result");
  command.number("--max-kept", options.max_kept, 1, 1'000'000,
                 "How many different failures to confirm, show and save (default 20)");
  command.number("-j,--jobs", options.jobs, 1, 4096,
                 "Clusters at once (default: the usable cores)");
  command.number("--memory", options.memory_mb, 1, 1'000'000,
                 "Megabytes for the search's tables, over all jobs (default 1024)");
  command.option("--shard", "I/N|auto", options.shard, "Run one part, for `merge` to join");
  command.option("--json", "FILE", options.json, "Write the result as JSON");
  command.option("--junit", "FILE", options.junit, "Write the result as JUnit XML");
  command.option("--out", "DIR", options.out, "Save failing traces and their reports here");
}

}  // namespace met
