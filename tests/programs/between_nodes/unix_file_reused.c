// A listener whose file is gone gets nothing, also when another node's file has the same inode.
#include "two_nodes.h"

void near(int unused, int cue) {
  (void)unused;
  const int removed = listening_at(unix_name("removed"));
  CHECK(unlink("removed") == 0);
  give_cue(cue);
  await_cue(cue);
  const int client = connected_to(unix_name("socket"), SOCK_STREAM);
  CHECK(ready_events(removed) == 0);
  show_read(client);
}

void far(int unused, int cue) {
  (void)unused;
  await_cue(cue);
  const int listener = listening_at(unix_name("socket"));
  give_cue(cue);
  put(accept(listener, NULL, NULL), "far");
}
