#include "node/scratch.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include <filesystem>
#include <random>

#include "channel/keeper.hpp"
#include "channel/leftovers.hpp"
#include "support/errors.hpp"
#include "support/files.hpp"

namespace met {

std::string companion_file(const std::string& name) {
  std::string path = program_folder() + "/" + name;
  if (access(path.c_str(), R_OK) != 0) {
    throw ControlError(with_errno("a part of met-intercept is missing: " + path));
  }
  return path;
}

Scratch::Scratch() {
  // The clock that files get their times from.
  timespec now{};
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  made_ns_ = (now.tv_sec * 1'000'000'000) + now.tv_nsec;
  std::random_device random;
  path_ = fmt::format("{}/met-{:08x}{:04x}", temporary_root(), random(), random() & 0xffffU);
  Pipe lifeline;
  const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  // Ahead of the folder, so that there is no instant at which a kill would leave it.
  sweeper_.emplace(Spawn{.program = companion_file("met-keeper"),
                         .arguments = {"met-keeper", "sweep", path_},
                         .descriptors = {{STDIN_FILENO, nothing.get()},
                                         {channel::kLifelineDescriptor, lifeline.read_end.get()}}});
  hold_ = std::move(lifeline.write_end);
  if (mkdir(path_.c_str(), 0700) == 0) return;
  const std::string problem = with_errno("cannot make a scratch folder in " + temporary_root());
  // What has that name is not ours to remove.
  sweeper_->kill();
  throw ControlError(problem);
}

Scratch::~Scratch() {
  hold_.close();
  sweeper_.reset();
  // In case the sweeper was killed.
  remove_leftovers();
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void Scratch::remove_leftovers() const { channel::remove_leftovers(path_); }

void Scratch::require_room() const {
  struct statvfs disk{};
  if (statvfs(path_.c_str(), &disk) != 0) return;
  // A file system with no limit counts no blocks or files at all.
  const bool lacks_blocks = disk.f_blocks != 0 && disk.f_bavail == 0;
  if (!lacks_blocks && (disk.f_files == 0 || disk.f_favail != 0)) return;
  throw ControlError(fmt::format(
      "the disk of {} is full, and the nodes keep their files there. Free some, or set TMPDIR",
      temporary_root()));
}

}  // namespace met
