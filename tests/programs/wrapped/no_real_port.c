// Linux lists no socket of a node, whether it listens, is connected or is for datagrams.
// The dot in each path gets past the library to the real table.
#include <sys/stat.h>

#include "support.h"

static int is_listed(const char* table, int socket) {
  struct stat status;
  char inode[32];
  char line[512];
  FILE* file = fopen(table, "r");
  CHECK(file != NULL && fstat(socket, &status) == 0);
  snprintf(inode, sizeof inode, " %lu ", status.st_ino);
  int listed = 0;
  while (fgets(line, sizeof line, file) != NULL) listed |= strstr(line, inode) != NULL;
  fclose(file);
  return listed;
}

int main(void) {
  CHECK(!is_listed("/proc/./net/tcp", listening_at(ip_name("127.0.0.1", 7000))));
  CHECK(!is_listed("/proc/./net/tcp", tcp_pair().near));
  CHECK(!is_listed("/proc/./net/udp", bound_to(ip_name("127.0.0.1", 7000), SOCK_DGRAM)));
}
