// libc's streams, which call the kernel directly, work on a socket.
#include "support.h"

int main(void) {
  const Pair pair = tcp_pair();
  FILE* out = fdopen(pair.near, "w");
  FILE* in = fdopen(pair.far, "r");
  char line[16];
  fprintf(out, "line %d\n", 1);
  SHOW(fclose(out));
  while (fgets(line, sizeof line, in) != NULL) fputs(line, stdout);
}
