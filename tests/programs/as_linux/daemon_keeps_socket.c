// A grandchild in a session of its own goes on serving.
#include "support.h"

int main(void) {
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  const Name name = name_of(listener);
  const pid_t child = fork();
  if (child == 0) {
    CHECK(setsid() == getpid());
    if (fork() == 0) put(accept(listener, NULL, NULL), "from the daemon");
    _exit(0);
  }
  close(listener);
  SHOW(status_of(child));
  show_read(connected_to(name, SOCK_STREAM));
}
