#include "campaign/trace_folder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "model/inputs.hpp"
#include "support/errors.hpp"
#include "support/input_file.hpp"
#include "support/text.hpp"

namespace met {
namespace {

namespace fs = std::filesystem;

// More would bury the result.
constexpr size_t kMaxFilesNamed = 20;

bool has_suffix(const fs::path& path, std::string_view suffix) {
  const bool is_compressed = path.extension() == ".xz" || path.extension() == ".zst";
  return (is_compressed ? path.stem() : path.filename()).string().ends_with(suffix);
}

bool is_named_as_trace(const fs::path& path) { return has_suffix(path, ".trace.json"); }

bool looks_like_input(const fs::path& path) {
  if (has_suffix(path, ".script") || has_suffix(path, ".graph") || has_suffix(path, ".tla") ||
      path.filename().string().find(".trace.json") != std::string::npos) {
    return true;
  }
  // Reading a pipe could wait for ever.
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return false;
  try {
    InputFile file(path);
    if (is_model_input(file)) return true;
    const std::string_view start = trimmed(file.peek(size_t{1} << 16U));
    return (start.starts_with('{') || start.starts_with('/')) &&
           start.find(R"("met-trace")") != std::string_view::npos;
  } catch (const InputError&) {
    return false;
  }
}

bool holds_a_trace(const fs::path& folder) {
  std::error_code error;
  fs::recursive_directory_iterator entry(folder, fs::directory_options::skip_permission_denied,
                                         error);
  for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    if (is_named_as_trace(entry->path())) return true;
  }
  return false;
}

// For canonical paths.
bool lies_within(const fs::path& path, const fs::path& folder) {
  return std::ranges::mismatch(folder, path).in1 == folder.end();
}

class FolderWalk {
 public:
  FolderWalk(const std::string& root, const std::string& out_folder) {
    std::error_code missing;
    root_ = fs::canonical(root, missing);
    seen_ = {root_, fs::canonical(out_folder, missing)};
    take(root);
  }

  std::vector<std::string> traces;
  // A sentence for each.
  std::vector<std::string> left_out;

 private:
  void take(const fs::path& folder) {
    std::error_code error;
    std::set<fs::path> entries;
    for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
         entry.increment(error)) {
      entries.insert(entry->path());
    }
    if (error) throw InputError(with_errno(folder, error.value()));
    std::vector<fs::path> subfolders;
    for (const fs::path& path : entries) {
      if (fs::is_directory(path, error)) {
        subfolders.push_back(path);
      } else if (is_named_as_trace(path)) {
        traces.push_back(path);
      } else if (looks_like_input(path)) {
        leave_out(path, "a folder stands only for its *.trace.json, plain or as .xz or .zst");
      }
    }
    for (const fs::path& path : subfolders) take_subfolder(path);
  }

  void take_subfolder(const fs::path& path) {
    std::error_code ignored;
    const fs::path real = fs::canonical(path, ignored);
    if (seen_.contains(real)) return;
    if (path.filename().string().starts_with('.')) {
      if (holds_a_trace(path)) leave_out(path, "it holds traces, but is hidden");
    } else if (lies_within(root_, real)) {
      leave_out(path, "it leads to a folder above the one that was given");
    } else {
      seen_.insert(real);
      take(path);
    }
  }

  void leave_out(const fs::path& path, std::string_view reason) {
    left_out.push_back(fmt::format("{} is not run: {}. Name it to run it",
                                   printable(path.string(), path.string().size()), reason));
  }

  fs::path root_;
  std::set<fs::path> seen_;
};

}  // namespace

std::vector<std::string> traces_in_folder(const std::string& folder, const std::string& out_folder,
                                          const Warn& warn) {
  FolderWalk walk(folder, out_folder);
  const size_t named = std::min(walk.left_out.size(), kMaxFilesNamed);
  for (size_t i = 0; i < named; ++i) warn(walk.left_out[i]);
  if (named < walk.left_out.size()) {
    warn(fmt::format("{} holds {} that will not be run", printable(folder),
                     counted(walk.left_out.size() - named, "further input")));
  }
  if (walk.traces.empty()) throw InputError(folder + ": no traces: it holds no *.trace.json");
  return std::move(walk.traces);
}

}  // namespace met
