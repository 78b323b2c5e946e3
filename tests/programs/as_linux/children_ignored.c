// With SIGCHLD ignored, wait finds no child once they have ended.
#include "support.h"

int main(void) {
  signal(SIGCHLD, SIG_IGN);
  if (fork() == 0) _exit(0);
  SHOW(wait(NULL));
}
