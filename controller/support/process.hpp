#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace met {

struct Spawn {
  // A path; nothing is searched.
  std::string program;
  std::vector<std::string> arguments;
  // Added to ours.
  std::map<std::string, std::string> environment;
  // The child's number for each of ours. It inherits 0 to 2 and no other.
  std::map<int, int> descriptors;
  std::string folder;
};

// A child in a session of its own, so that Ctrl-C reaches only us. Waits for it when destroyed:
// tell it to end first.
class Process {
 public:
  // Throws ControlError.
  explicit Process(const Spawn& spawn);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] pid_t id() const { return id_; }
  [[nodiscard]] bool has_ended() const;
  // With all that is in its session, also after it has ended itself.
  void kill() const;

 private:
  pid_t id_ = 0;
};

// Parents before their children. Empty on a kernel that does not list children.
std::vector<pid_t> descendants_of(pid_t parent);

// $PATH, or what a shell takes without one.
std::string search_path();

// A bare name is looked for in `folders`, a list like $PATH, and a relative path in `folder`.
std::optional<std::string> find_program(const std::string& name, const std::string& folder,
                                        const std::string& folders);

// "exited with status 3" or "was killed by SIGSEGV (Segmentation fault)".
std::string describe_wait_status(int status);

}  // namespace met
