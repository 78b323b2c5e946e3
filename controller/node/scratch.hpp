#pragma once

#include <optional>
#include <string>

#include "support/descriptor.hpp"
#include "support/process.hpp"

namespace met {

// A temporary folder that is removed however this process ends, `kill -9` included.
class Scratch {
 public:
  // Throws ControlError.
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const std::string& path() const { return path_; }
  // On the real calendar.
  [[nodiscard]] int64_t made_ns() const { return made_ns_; }
  // What nodes that have ended left in /dev/shm and the like.
  void remove_leftovers() const;
  // A child that holds this descriptor delays the removal until it has ended.
  [[nodiscard]] int hold() const { return hold_.get(); }
  // Throws ControlError if its disk is full, as a node that fails then is not to blame.
  void require_room() const;

 private:
  std::string path_;
  int64_t made_ns_;
  // Before `hold_`, which must close first for the sweeper to end.
  std::optional<Process> sweeper_;
  Descriptor hold_;
};

// The path of a file that is built with met-intercept. Throws ControlError if it is missing.
std::string companion_file(const std::string& name);

}  // namespace met
