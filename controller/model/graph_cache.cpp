#include "model/graph_cache.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "model/inputs.hpp"
#include "model/model_checker.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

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

// One a line. None if the file is missing or damaged.
std::vector<std::string> read_cached_warnings(const std::string& path) {
  try {
    InputFile file(path);
    std::vector<std::string> warnings;
    while (const auto line = file.next_line()) warnings.emplace_back(*line);
    std::error_code ignored;
    fs::last_write_time(path, fs::file_time_type::clock::now(), ignored);
    return warnings;
  } catch (const InputError&) {
    return {};
  }
}

// The name depends on the warnings, so a graph is not found once its warnings are lost.
std::string cached_graph_path(const std::string& stem, const std::vector<std::string>& warnings) {
  return fmt::format("{}-{:016x}.graph", stem, hash_bytes(joined(warnings, "\n")));
}

}  // namespace

Graph cached_graph(InputFile& specification, const ModelOptions& options) {
  const ModelChecker checker(specification, options);
  const Digest digest = checker.digest();
  const std::string folder = cache_folder("graphs");
  const std::string stem = fmt::format("{}/{:016x}{:016x}", folder, digest.high, digest.low);
  const std::string warnings_path = stem + ".warnings";
  const std::vector<std::string> earlier = read_cached_warnings(warnings_path);
  if (auto graph = read_cached(cached_graph_path(stem, earlier))) {
    checker.pass_on(earlier);
    return std::move(*graph);
  }

  ModelResult result = checker.make_graph();
  if (result.counterexample) {
    throw SpecificationFailed(
        fmt::format("{}: {}\n`met-intercept model` saves this counterexample as a trace.",
                    specification.name(), describe(*result.counterexample)));
  }
  try {
    if (!result.tlc_warnings.empty() || !earlier.empty()) {
      write_file(warnings_path, joined(result.tlc_warnings, "\n"));
    }
    write_graph(*result.graph, cached_graph_path(stem, result.tlc_warnings));
    drop_least_recently_used(folder);
  } catch (const InputError& error) {
    options.warn("the graph is not cached: " + printable(error.what(), 1000));
  }
  return std::move(*result.graph);
}

}  // namespace met
