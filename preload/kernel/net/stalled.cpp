#include "kernel/net/stalled.hpp"

#include "kernel/net/opening.hpp"
#include "kernel/state.hpp"

namespace met::kernel {

void stall(Socket& socket) {
  if (!socket.in_stalled.linked) state().network.stalled.push_back(socket);
}

void unstall(Socket& socket) { state().network.stalled.remove(socket); }

void resume_stalled(const Socket& receiver) {
  for (Socket& socket : state().network.stalled) {
    if (is_backlog_full(receiver)) return;
    if (socket.is_unix() != receiver.is_unix() || socket.type != receiver.type) continue;
    if (socket.is_unix()) {
      unstall(socket);
      notify(socket, kWritable);
    } else if (covers(receiver.local, socket.remote)) {
      start_connect(socket);
    }
  }
}

}  // namespace met::kernel
