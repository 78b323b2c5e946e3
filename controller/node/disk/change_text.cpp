#include "node/disk/change_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "support/text.hpp"
#include "trace/detail_steps.hpp"

namespace met {
namespace {

constexpr size_t kMostLines = 12;

std::string line_for(const Unsynced& change) {
  if (change.kept.empty() || change.is_whole()) {
    return fmt::format("{}. {}: {}", change.number, change.is_whole() ? "kept" : "lost",
                       describe(change));
  }
  return fmt::format("{}. torn: {}. Of its {} sectors it kept {}", change.number, describe(change),
                     change.sector_count(), describe_numbers(change.kept));
}

std::vector<std::string> summed_up(const std::vector<const Unsynced*>& changes) {
  struct Sum {
    uint64_t lost = 0;
    uint64_t lost_bytes = 0;
    uint64_t kept = 0;
  };
  std::map<std::string, Sum> by_file;
  std::vector<std::string> single;
  for (const Unsynced* change : changes) {
    const bool is_torn = !change->kept.empty() && !change->is_whole();
    if (is_torn || (change->names != nullptr && change->kept.empty()))
      single.push_back(line_for(*change));
    if (is_torn || change->names != nullptr) continue;
    Sum& sum = by_file[change->file->name];
    ++(change->is_whole() ? sum.kept : sum.lost);
    if (!change->is_whole()) sum.lost_bytes += change->content->bytes.size();
  }
  std::vector<std::string> lines;
  lines.reserve(by_file.size() + single.size());
  for (const auto& [name, sum] : by_file) {
    lines.push_back(fmt::format("{}: {} lost, with {}, and {} kept", printable(name),
                                counted(sum.lost, "change"), counted(sum.lost_bytes, "byte"),
                                with_commas(sum.kept)));
  }
  lines.insert(lines.end(), single.begin(), single.end());
  if (lines.size() <= kMostLines) return lines;
  const size_t more = lines.size() - kMostLines;
  lines.resize(kMostLines);
  lines.push_back(fmt::format("({} left out)", counted(more, "more line")));
  return lines;
}

}  // namespace

std::string describe(const Unsynced& change) {
  if (change.names != nullptr) return change.names->text;
  const ContentChange& content = *change.content;
  const std::string file =
      change.file->name.empty() ? "a file with no name" : printable(change.file->name);
  if (content.kind == ContentChange::Kind::kResize) {
    return fmt::format("the resizing of {} to {}", file, counted(content.range.start, "byte"));
  }
  const std::string range =
      fmt::format("{} at offset {}", counted(content.range.end - content.range.start, "byte"),
                  with_commas(content.range.start));
  if (!content.is_write()) return fmt::format("the zeroing of {} in {}", range, file);
  return fmt::format("a write of {} to {}{}{}", range, file,
                     content.kind == ContentChange::Kind::kMappedWrite ? ", through a mapping" : "",
                     content.is_dropped ? ", whose sync had failed" : "");
}

std::vector<std::string> describe_survivors(const std::vector<Unsynced>& changes) {
  std::vector<const Unsynced*> numbered;
  for (const Unsynced& change : changes) {
    if (change.number != 0) numbered.push_back(&change);
  }
  if (numbered.size() > kMostLines) return summed_up(numbered);
  std::vector<std::string> lines;
  lines.reserve(numbered.size());
  for (const Unsynced* change : numbered) lines.push_back(line_for(*change));
  return lines;
}

}  // namespace met
