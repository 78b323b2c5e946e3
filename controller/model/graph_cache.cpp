#include "model/graph_cache.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "model/inputs.hpp"
#include "model/model_checker.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

// Every edit of a specification adds a graph. This holds dozens with a million states each.
constexpr uintmax_t kMaxCacheBytes = uintmax_t{1} << 30U;

void drop_least_recently_used(const std::string& folder) {
  std::error_code ignored;
  std::vector<std::pair<fs::file_time_type, fs::path>> files;
  for (const auto& entry : fs::directory_iterator(folder, ignored)) {
    files.emplace_back(entry.last_write_time(ignored), entry.path());
  }
  std::ranges::sort(files, std::greater());
  uintmax_t bytes = 0;
  for (const auto& [time, path] : files) {
    if (bytes > kMaxCacheBytes) fs::remove(path, ignored);
    std::error_code gone;
    const uintmax_t size = fs::file_size(path, gone);
    if (!gone) bytes += size;
  }
}

// Nothing also for a damaged file, which is then made again.
std::optional<Graph> read_cached(const std::string& path) {
  try {
    InputFile file(path);
    std::error_code ignored;
    fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
    return read_graph(file);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Graph cached_graph(InputFile& specification, const ModelOptions& options) {
  const ModelChecker checker(specification, options);
  const Digest digest = checker.digest();
  const std::string folder = cache_folder("graphs");
  const std::string path = fmt::format("{}/{:016x}{:016x}.graph", folder, digest.high, digest.low);
  if (auto graph = read_cached(path)) return std::move(*graph);

  ModelResult result = checker.make_graph();
  if (result.counterexample) {
    throw SpecificationFailed(
        fmt::format("{}: {}\n`met-intercept model` saves this counterexample as a trace.",
                    specification.name(), describe(*result.counterexample)));
  }
  try {
    write_graph(*result.graph, path);
    drop_least_recently_used(folder);
  } catch (const InputError& error) {
    if (options.tell) options.tell(fmt::format("the graph is not cached: {}", error.what()));
  }
  return std::move(*result.graph);
}

}  // namespace met
