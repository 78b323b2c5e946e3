#pragma once

#include <optional>

#include "support/descriptor.hpp"
#include "support/process.hpp"

namespace met {

// The met-keeper of a node: our child, or that of the snapshot that the node is a copy of. Waits
// for it when destroyed: tell it to end first.
class Keeper {
 public:
  explicit Keeper(const Spawn& spawn) : child_(std::in_place, spawn), id_(child_->id()) {}
  // It holds the only write end of the pipe that `end_watch` reads.
  Keeper(pid_t id, Descriptor end_watch) : id_(id), end_watch_(std::move(end_watch)) {}
  Keeper(const Keeper&) = delete;
  Keeper& operator=(const Keeper&) = delete;
  ~Keeper();

  [[nodiscard]] pid_t id() const { return id_; }
  [[nodiscard]] bool has_ended() const;
  // Ends what a keeper that was killed has left. That of a copy goes with the snapshot.
  void kill() const;

 private:
  [[nodiscard]] bool is_watch_closed(int timeout_ms) const;

  std::optional<Process> child_;
  pid_t id_;
  Descriptor end_watch_;
};

}  // namespace met
