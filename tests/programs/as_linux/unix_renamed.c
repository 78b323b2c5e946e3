// A listener is found by its file, under whatever name that has now.
#include <sys/stat.h>

#include "support.h"

static void reach(const char* path, int listener) {
  const int client = socket(AF_UNIX, SOCK_STREAM, 0);
  if (SHOW(connect_to(client, unix_name(path))) != 0) return;
  puts(peer_of(client).local.sun_path);
  CHECK(ready_events(listener) & POLLIN);
  close(accept(listener, NULL, NULL));
}

int main(void) {
  const int first = listening_at(unix_name("new"));
  CHECK(rename("new", "first") == 0);
  const int second = bound_to(unix_name("new"), SOCK_STREAM);
  CHECK(rename("new", "second") == 0 && listen(second, 1) == 0);
  reach("new", -1);
  reach("first", first);
  reach("second", second);

  CHECK(link("first", "backup") == 0);
  reach("backup", first);
  reach("first", first);
  CHECK(rename("second", "first") == 0);
  reach("first", second);
  reach("backup", first);

  CHECK(mkdir("folder", 0700) == 0);
  const int third = listening_at(unix_name("folder/third"));
  CHECK(rename("folder", "moved") == 0);
  reach("moved/third", third);
  CHECK(unlink("moved/third") == 0);
  close(listening_at(unix_name("stale")));
  reach("stale", -1);
}
