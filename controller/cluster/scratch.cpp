#include "cluster/scratch.hpp"

#include <fcntl.h>

#include <cstdlib>

#include "channel/keeper.hpp"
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

Scratch::Scratch() : path_(temporary_root() + "/met-XXXXXX") {
  const std::string keeper = companion_file("met-keeper");
  Pipe lifeline;
  const Descriptor nothing(open("/dev/null", O_RDWR | O_CLOEXEC));
  if (mkdtemp(path_.data()) == nullptr) {
    throw ControlError(with_errno("cannot make a scratch folder in " + temporary_root()));
  }
  sweeper_.emplace(Spawn{.program = keeper,
                         .arguments = {"met-keeper", "sweep", path_},
                         .descriptors = {{STDIN_FILENO, nothing.get()},
                                         {channel::kLifelineDescriptor, lifeline.read_end.get()}}});
  hold_ = std::move(lifeline.write_end);
}

}  // namespace met
