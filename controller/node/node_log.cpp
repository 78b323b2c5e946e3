#include "node/node_log.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>

#include "channel/keeper.hpp"
#include "support/descriptor.hpp"

namespace met {

std::string log_path(const NodePlan& node) { return node.folder + ".log"; }

int64_t log_size(const NodePlan& node) {
  struct stat status{};
  return stat(log_path(node).c_str(), &status) == 0 ? status.st_size : 0;
}

LogPart read_log(const NodePlan& node, int64_t offset) {
  const Descriptor log(open(log_path(node).c_str(), O_RDONLY | O_CLOEXEC));
  const int64_t end = std::max<int64_t>(0, lseek(log.get(), 0, SEEK_END));
  const int64_t start = std::clamp(offset, std::max<int64_t>(0, end - channel::kKeptLogBytes), end);
  std::string bytes(end - start, '\0');
  bytes.resize(std::max<ssize_t>(0, pread(log.get(), bytes.data(), bytes.size(), start)));
  return {std::move(bytes), end};
}

}  // namespace met
