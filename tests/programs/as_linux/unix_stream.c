// A Unix socket has a file and a name, and notices a closed peer at once.
#include <sys/stat.h>

#include "support.h"

int main(void) {
  const Pair pair = pair_at(unix_name("socket"));
  struct stat status;
  const Name name = name_of(pair.far);
  SHOW(stat("socket", &status));
  SHOW(S_ISSOCK(status.st_mode));
  puts(name.local.sun_path);
  SHOW(name.size);
  SHOW(name_of(pair.near).size);
  put(pair.near, "local");
  close(pair.near);
  SHOW(ready_events(pair.far));
  show_read(pair.far);
  SHOW(send(pair.far, "x", 1, MSG_NOSIGNAL));
}
