#include "node/keeper.hpp"

#include <poll.h>

namespace met {

Keeper::~Keeper() {
  while (!child_ && !is_watch_closed(-1)) continue;
}

bool Keeper::is_watch_closed(int timeout_ms) const {
  pollfd watch{.fd = end_watch_.get(), .events = POLLIN};
  return poll(&watch, 1, timeout_ms) == 1;
}

bool Keeper::has_ended() const { return child_ ? child_->has_ended() : is_watch_closed(0); }

void Keeper::kill() const {
  if (child_) child_->kill();
}

}  // namespace met
