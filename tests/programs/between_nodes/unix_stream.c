// A Unix socket is reached by its path.
#include "two_nodes.h"

void near(int unused, int cue) {
  (void)unused;
  await_cue(cue);
  const int client = connected_to(unix_name("./socket"), SOCK_STREAM);
  puts(basename(peer_of(client).local.sun_path));
  SHOW(peer_of(client).local.sun_path[0] == '/');
  show_read(client);
  show_read(client);
}

void far(int unused, int cue) {
  (void)unused;
  const int listener = listening_at(unix_name("socket"));
  give_cue(cue);
  const int accepted = accept(listener, NULL, NULL);
  put(accepted, "local");
  close(accepted);
}
