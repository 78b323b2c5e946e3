// A listener that its node has renamed is reached by the new name.
#include "two_nodes.h"

void near(int unused, int cue) {
  (void)unused;
  await_cue(cue);
  show_read(connected_to(unix_name("admin"), SOCK_STREAM));
}

void far(int unused, int cue) {
  (void)unused;
  const int listener = listening_at(unix_name("admin.new"));
  CHECK(rename("admin.new", "admin") == 0);
  give_cue(cue);
  put(accept(listener, NULL, NULL), "renamed");
}
