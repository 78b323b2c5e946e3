// A line server that answers each line with what libc's generator and the kernel's give.
#include <sys/random.h>

#include "support.h"

int main(void) {
  const int client = accept(listening_at(ip_name("127.0.0.1", 7001)), NULL, NULL);
  FILE* lines = fdopen(client, "r");
  for (char line[64]; fgets(line, sizeof line, lines) != NULL;) {
    unsigned word = 0;
    CHECK(getrandom(&word, sizeof word, 0) == sizeof word);
    dprintf(client, "%d %ld %u\n", rand(), random(), word);
  }
}
