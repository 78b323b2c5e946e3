// Connecting to a Unix socket takes the right to write its file.
#include <sys/stat.h>

#include "support.h"

int main(void) {
  enum { kNobody = 65534 };
  const Name name = unix_name("socket");
  listening_at(name);
  CHECK(chmod(".", 0755) == 0 && chmod("socket", 0444) == 0);
  CHECK(getuid() != 0 || seteuid(kNobody) == 0);
  SHOW(connect_to(socket(AF_UNIX, SOCK_STREAM, 0), name));
}
