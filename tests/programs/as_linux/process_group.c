// A signal to a group reaches all of it and no one else.
#include "support.h"

int main(void) {
  pid_t children[2];
  for (int index = 0; index < 2; ++index) {
    children[index] = fork();
    if (children[index] == 0) {
      pause();
      _exit(0);
    }
    SHOW(setpgid(children[index], children[0]));
  }
  SHOW(getpgid(children[1]) == children[0]);
  SHOW(kill(-children[0], SIGTERM));
  SHOW(status_of(children[0]));
  SHOW(status_of(children[1]));
}
