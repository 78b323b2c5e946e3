// Linux lists no socket of a node, whether it listens, is connected or is for datagrams.
#include "support.h"

// A path from a current folder in /proc is one that the library does not translate.
static int is_listed(const char* table, int socket) {
  char path[32];
  char link[32] = "";
  snprintf(path, sizeof path, "fd/%d", socket);
  CHECK(chdir("/proc/self") == 0 && readlink(path, link, sizeof link - 1) > 0);
  const unsigned long number = strtoul(link + strlen("socket:["), NULL, 10);
  CHECK(number != 0 && number <= UINT32_MAX);
  char inode[32];
  snprintf(inode, sizeof inode, " %lu ", number);
  FILE* file = fopen(table, "r");
  CHECK(file != NULL);
  int listed = 0;
  for (char line[512]; fgets(line, sizeof line, file) != NULL;)
    listed |= strstr(line, inode) != NULL;
  fclose(file);
  return listed;
}

int main(void) {
  CHECK(!is_listed("net/tcp", listening_at(ip_name("127.0.0.1", 7000))));
  CHECK(!is_listed("net/tcp", tcp_pair().near));
  CHECK(!is_listed("net/udp", bound_to(ip_name("127.0.0.1", 7000), SOCK_DGRAM)));
}
