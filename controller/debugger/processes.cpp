#include "debugger/processes.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <fstream>

#include "support/process.hpp"
#include "support/text.hpp"

namespace met {

namespace fs = std::filesystem;

std::vector<NodeProcess> processes_of(const Cluster& cluster, int node) {
  std::vector<NodeProcess> processes;
  if (cluster.is_down(node)) return processes;
  for (const pid_t id : descendants_of(cluster.keeper_id(node))) {
    std::string name;
    std::getline(std::ifstream(fmt::format("/proc/{}/comm", id)), name);
    processes.push_back({id, printable(name)});
  }
  // Some kernels do not list children.
  if (processes.empty()) {
    processes.push_back({cluster.first_process_id(node), "its first process"});
  }
  return processes;
}

std::vector<std::string> files_written_by(const NodeProcess& process) {
  std::vector<std::string> paths;
  std::error_code error;
  for (fs::directory_iterator link(fmt::format("/proc/{}/fd", process.id), error), end; link != end;
       link.increment(error)) {
    std::error_code ignored;
    // The link's own permissions are the mode in which the file was opened.
    const fs::perms mode = link->symlink_status(ignored).permissions();
    const fs::path path = fs::read_symlink(*link, ignored);
    if ((mode & fs::perms::owner_write) != fs::perms::none && fs::is_regular_file(path, ignored)) {
      paths.push_back(path);
    }
  }
  return paths;
}

}  // namespace met
