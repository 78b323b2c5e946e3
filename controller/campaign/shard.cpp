#include "campaign/shard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <optional>

#include "support/errors.hpp"
#include "support/text.hpp"

namespace met {
namespace {

constexpr int64_t kMaxShards = 1'000'000;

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

// Nothing if `rank_name` is not set.
std::optional<Shard> shard_in(const char* rank_name, const char* size_name, int64_t first = 0) {
  const auto rank = number_in(rank_name);
  if (!rank) return std::nullopt;
  const auto size = number_in(size_name);
  if (!size) {
    throw InputError(fmt::format("--shard auto: {} is set, so set {} to the number of shards too",
                                 rank_name, size_name));
  }
  const int64_t index = *rank - first + 1;
  return checked(index, *size,
                 fmt::format("--shard auto: {} gives {}/{}", rank_name, index, *size));
}

std::optional<Shard> shard_of_srun() {
  const auto rank = number_in("SLURM_PROCID");
  if (!rank) return std::nullopt;
  if (number_in("SLURM_STEP_NUM_TASKS")) return shard_in("SLURM_PROCID", "SLURM_STEP_NUM_TASKS");
  // Only srun sets the size of a step. A batch script is one process, which has rank 0 and the
  // SLURM_NTASKS that the job has reserved. Outside a job, the user has passed the two on.
  const bool is_in_job = number_in("SLURM_JOB_ID") || number_in("SLURM_ARRAY_TASK_ID");
  if (*rank == 0 && (is_in_job || !number_in("SLURM_NTASKS"))) return Shard{};
  return shard_in("SLURM_PROCID", "SLURM_NTASKS");
}

// Among the processes that one mpirun or srun has started. mpirun goes first, as inside a Slurm job
// it starts its own daemons with srun, and the ranks inherit their variables.
std::optional<Shard> shard_of_rank() {
  const auto open_mpi = shard_in("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE");
  if (open_mpi && open_mpi->count > 1) return open_mpi;
  const auto mpich = number_in("PMI_SIZE") ? shard_in("PMI_RANK", "PMI_SIZE") : std::nullopt;
  if (mpich && mpich->count > 1) return mpich;
  if (const auto srun = shard_of_srun()) return srun;
  return open_mpi ? open_mpi : mpich;
}

// A task is not told the list of ids, so it can find its place only if they are evenly spaced. If
// they are not, at least one task sees that, and no two take the same place.
std::optional<Shard> shard_of_job_array() {
  const auto id = number_in("SLURM_ARRAY_TASK_ID");
  if (!id) return std::nullopt;
  const auto count = number_in("SLURM_ARRAY_TASK_COUNT");
  if (!count) return shard_in("SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT");
  const int64_t least = number_in("SLURM_ARRAY_TASK_MIN").value_or(0);
  const auto most = number_in("SLURM_ARRAY_TASK_MAX");
  // Slurm's own step is just the number after the first colon, so it is 1 for --array=1,3,5.
  const int64_t step =
      std::max<int64_t>(1, most && *count > 1 ? (*most - least) / (*count - 1)
                                              : number_in("SLURM_ARRAY_TASK_STEP").value_or(1));
  if ((*id - least) % step != 0 || (most && *most != least + (step * (*count - 1)))) {
    throw InputError(fmt::format(
        "--shard auto: the ids of this Slurm job array are not evenly spaced, so task {} cannot "
        "tell its shard. Use a range such as --array=1-{}, or give the shard as I/N",
        *id, *count));
  }
  const int64_t index = ((*id - least) / step) + 1;
  return checked(index, *count,
                 fmt::format("--shard auto: SLURM_ARRAY_TASK_ID gives {}/{}", index, *count));
}

// Each task of an array is a job of its own, whose ranks count from 0 again.
std::optional<Shard> shard_of_cluster_job() {
  const auto rank = shard_of_rank();
  const auto task = shard_of_job_array();
  if (!rank || !task) return rank ? rank : task;
  const int64_t ranks = rank->count;
  return checked(((task->index - 1) * ranks) + rank->index, task->count * ranks,
                 fmt::format("--shard auto: {} array tasks of {} ranks", task->count, ranks));
}

// Kubernetes does not tell a pod the number of completions, so the job passes it on itself.
std::optional<Shard> shard_of_kubernetes() {
  const bool has_other_name = !number_in("JOB_COMPLETIONS") && number_in("JOB_COMPLETION_COUNT");
  return shard_in("JOB_COMPLETION_INDEX",
                  has_other_name ? "JOB_COMPLETION_COUNT" : "JOB_COMPLETIONS");
}

std::optional<Shard> shard_of_gitlab() { return shard_in("CI_NODE_INDEX", "CI_NODE_TOTAL", 1); }

Shard automatic_shard() {
  bool is_launched = false;
  // The innermost first, as a CI job may have started the others.
  for (const auto find : std::array{shard_of_cluster_job, shard_of_kubernetes, shard_of_gitlab}) {
    const auto shard = find();
    if (shard && shard->count > 1) return *shard;
    is_launched |= shard.has_value();
  }
  // GitLab sets only the total for a job that is not parallel.
  if (is_launched || number_in("CI_NODE_TOTAL") == 1) return {};
  throw InputError(
      "--shard auto finds no rank from MPI, Slurm, a Kubernetes indexed job or GitLab CI; "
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
