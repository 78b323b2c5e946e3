#include "campaign/shard.hpp"

#include <fmt/core.h>

#include <array>
#include <cstdlib>
#include <optional>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr int64_t kMaxShards = 1'000'000;

struct Launcher {
  const char* rank;
  const char* size;
  int64_t first_rank;
};

// The innermost first: mpirun may run inside a Slurm job, which a CI job may have started.
// Kubernetes does not tell a pod the number of completions, so the job passes it on itself.
constexpr std::array<Launcher, 5> kLaunchers{{{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", 0},
                                              {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", 0},
                                              {"SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT", 0},
                                              {"JOB_COMPLETION_INDEX", "JOB_COMPLETIONS", 0},
                                              {"CI_NODE_INDEX", "CI_NODE_TOTAL", 1}}};

std::optional<int64_t> number_in(const char* variable) {
  const char* text = std::getenv(variable);
  if (text == nullptr || *text == 0) return std::nullopt;
  const auto number = parse_integer(text);
  if (number && *number >= 0 && *number <= INT32_MAX) return number;
  throw InputError(
      fmt::format(R"(--shard auto: {} is "{}", not a number)", variable, printable(text)));
}

Shard checked(int64_t index, int64_t count, const std::string& source) {
  if (count < 1 || count > kMaxShards || index < 1 || index > count) {
    throw InputError(fmt::format("{}: a shard is I/N, with I from 1 to N", source));
  }
  return {static_cast<int>(index), static_cast<int>(count)};
}

std::optional<Shard> shard_from(const Launcher& launcher) {
  const std::string_view rank_name = launcher.rank;
  auto rank = number_in(launcher.rank);
  if (!rank) return std::nullopt;
  auto size = number_in(launcher.size);
  if (!size && rank_name == "SLURM_PROCID") size = number_in("SLURM_NTASKS").value_or(1);
  if (!size && rank_name == "JOB_COMPLETION_INDEX") size = number_in("JOB_COMPLETION_COUNT");
  if (!size) {
    throw InputError(fmt::format("--shard auto: {} is set, so set {} to the number of shards too",
                                 launcher.rank, launcher.size));
  }
  if (rank_name == "SLURM_ARRAY_TASK_ID") {
    *rank = (*rank - number_in("SLURM_ARRAY_TASK_MIN").value_or(0)) /
            std::max<int64_t>(1, number_in("SLURM_ARRAY_TASK_STEP").value_or(1));
  }
  const int64_t index = *rank - launcher.first_rank + 1;
  return checked(index, *size,
                 fmt::format("--shard auto: {} gives {}/{}", rank_name, index, *size));
}

Shard automatic_shard() {
  bool is_launched = false;
  for (const Launcher& launcher : kLaunchers) {
    const auto shard = shard_from(launcher);
    if (shard && shard->count > 1) return *shard;
    is_launched |= shard.has_value();
  }
  // GitLab sets only the total for a job that is not parallel.
  if (is_launched || number_in("CI_NODE_TOTAL") == 1) return {};
  throw InputError(
      "--shard auto finds no rank from Open MPI, Slurm, a Kubernetes indexed job or GitLab CI; "
      "give it as I/N");
}

}  // namespace

Shard parse_shard(const std::string& text) {
  if (text.empty()) return {};
  if (text == "auto") return automatic_shard();
  const auto parts = split(text, '/');
  return checked(parse_integer(parts[0]).value_or(0),
                 parts.size() == 2 ? parse_integer(parts[1]).value_or(0) : 0,
                 "--shard " + printable(text));
}

std::string path_for(Shard shard, std::string path) {
  constexpr std::string_view kMark = "{shard}";
  for (size_t at = 0; (at = path.find(kMark, at)) != std::string::npos;) {
    path.replace(at, kMark.size(), std::to_string(shard.index));
  }
  return path;
}

}  // namespace met
