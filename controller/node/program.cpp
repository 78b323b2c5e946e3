#include "node/program.hpp"

#include <elf.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/xattr.h>

#include <array>
#include <cstring>

#include "channel/linkage.hpp"
#include "support/descriptor.hpp"
#include "support/errors.hpp"
#include "support/process.hpp"
#include "support/text.hpp"

namespace met {
namespace {

// As many scripts as Linux follows from one #! line to the next.
constexpr int kMaxInterpreters = 4;

bool gains_privileges(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0) return false;
  return ((status.st_mode & S_ISUID) != 0 && status.st_uid != getuid()) ||
         ((status.st_mode & (S_ISGID | S_IXGRP)) == (S_ISGID | S_IXGRP) &&
          status.st_gid != getgid()) ||
         (getuid() != 0 && getxattr(path.c_str(), "security.capability", nullptr, 0) > 0);
}

// Empty if nothing is known to be wrong.
std::string obstacle(const std::string& path, int depth, bool& needs_loader) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  std::array<char, 256> start{};
  const bool is_read = pread(file.get(), start.data(), start.size() - 1, 0) > 0;
  if (is_read && start[0] == '#' && start[1] == '!' && depth < kMaxInterpreters) {
    const std::string_view line = split(start.data() + 2, '\n')[0];
    if (line.ends_with('\r')) return path + " has Windows line ends; save it with LF";
    const auto words = split_words(line);
    return words && !words->empty() ? obstacle(words->front(), depth + 1, needs_loader) : "";
  }
  if (gains_privileges(path)) {
    return path + " is setuid, setgid or has file capabilities, so Linux will not load the " +
           "library into it. Run a plain copy of it";
  }
  if (std::memcmp(start.data(), ELFMAG, SELFMAG) != 0) return "";
  Elf64_Ehdr header{};
  std::memcpy(&header, start.data(), sizeof header);
  if (header.e_ident[EI_CLASS] != ELFCLASS64) return path + " is not a 64-bit program";
  if (header.e_machine != EM_X86_64) return path + " is not an x86-64 program";
  const auto read = [&](void* bytes, size_t size, size_t offset) {
    return pread(file.get(), bytes, size, static_cast<off_t>(offset)) == static_cast<ssize_t>(size);
  };
  needs_loader = !channel::linkage_of(header, read).takes_library;
  return "";
}

}  // namespace

Program controllable_program(const NodePlan& node, const std::string& base_folder) {
  const std::string& name = node.command.front();
  const auto path =
      find_program(name, base_folder,
                   node.environment.contains("PATH") ? node.environment.at("PATH") : search_path());
  if (!path) {
    const bool is_bare = name.find('/') == std::string::npos;
    const std::string where =
        is_bare ? fmt::format(" on PATH. For a file in {}, write ./{}", base_folder, name)
                : (name.starts_with('/') ? "" : " in " + base_folder);
    throw ControlError(fmt::format("{} cannot start: the program {} does not exist{}", node.title,
                                   printable(name), where));
  }
  Program program{*path};
  if (const std::string problem = obstacle(*path, 0, program.needs_loader); !problem.empty()) {
    throw ControlError(fmt::format("{} cannot be controlled: {}", node.title, problem));
  }
  return program;
}

}  // namespace met
