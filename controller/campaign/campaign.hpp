// What `run` and `explore` share: their options, the keeping of failures, and how they end.
#pragma once

#include <chrono>
#include <functional>
#include <utility>
#include <vector>

#include "campaign/campaign_options.hpp"
#include "report/console.hpp"
#include "report/result_files.hpp"
#include "support/warnings.hpp"
#include "system/system.hpp"
#include "trace/trace.hpp"
#include "trace/verdict.hpp"

namespace met {

inline constexpr std::chrono::milliseconds kProgressInterval{100};

// Frames one command that tests many traces: it loads the system, holds the result while the work
// fills it in, saves failures, and decides the exit status. The result files are written however
// the work ends, so that an earlier pass never stands for this run.
//
// It is for one thread, apart from `console` and `warnings`.
class Campaign {
 public:
  using Outputs = std::vector<std::pair<std::string, std::string>>;

  // `outputs` are the flags and paths of what else it writes, and `inputs` what else it reads.
  // Throws InputError.
  Campaign(const CampaignOptions& options, std::string command, Outputs outputs,
           std::vector<std::string> inputs);

  // Loads the system and calls `work`, which fills in the result. That is written however the work
  // ends. Returns the exit status, or throws what `work` throws.
  int run(const std::function<void()>& work);

  // Saves a confirmed failure and lists it in the result, where `entry` says whose it is. Returns
  // what to say of it, which starts with `heading` for the first few.
  std::string keep(KeptFailure entry, const std::string& stem, const std::string& heading,
                   const Trace& trace, const Failure& failure);

  // For the files of something that it saves, as "explore-2-NAME" in shard 2.
  [[nodiscard]] std::string stem_for(const std::string& name) const;
  // With "{shard}" replaced.
  [[nodiscard]] std::string own(const std::string& path) const;
  [[nodiscard]] int jobs() const;
  [[nodiscard]] size_t bytes_for_each(int jobs) const;
  [[nodiscard]] std::chrono::nanoseconds elapsed() const;
  // Brings the result's warnings and time up to date.
  const Result& result_so_far();

  Console console;
  Warnings warnings;
  System system;
  Result result;
  // Of the run that this one resumes.
  double earlier_seconds = 0;

 private:
  // Calls it, and saves the trace of an error that has one.
  void saving_trace(const std::function<void()>& work);

  const CampaignOptions& options_;
  const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  ResultFiles files_;
};

}  // namespace met
