#include "check/log_search.hpp"

#include <fmt/core.h>

#include "node/node_log.hpp"
#include "support/text.hpp"

namespace met {

void LogSearch::start(const Cluster& cluster) {
  offsets_.clear();
  starts_.assign(cluster.node_count(), 0);
  for (int node = 1; !cluster.is_fresh() && node <= cluster.node_count(); ++node) {
    starts_[node - 1] = log_size(cluster.plan(node));
  }
}

LogFinding LogSearch::search(const Cluster& cluster, int node, const LinePattern& pattern) {
  int64_t& offset = offsets_.try_emplace(pattern.text(), starts_).first->second[node - 1];
  const LogPart part = read_log(cluster.plan(node), offset);
  if (part.end - std::ssize(part.bytes) > offset) {
    cluster.warn(fmt::format("node {} logs so much that a part of its log was not searched", node));
  }
  LogFinding finding;
  const std::vector<std::string_view> lines = split(part.bytes, '\n');
  // The last line may still be in the making, so it is read again.
  offset = part.end - std::ssize(lines.back());
  for (std::string_view line : lines) {
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (line.empty()) continue;
    ++finding.lines;
    if (!pattern.is_in(line)) continue;
    finding.match = printable(line, 1000);
    break;
  }
  return finding;
}

}  // namespace met
