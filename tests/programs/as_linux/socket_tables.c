// /proc/net lists the program's sockets, with their addresses and states.
#include "support.h"

// Prints the row of the socket that has these two ports, without them. Other programs may have the
// same on Linux, so it also takes the host, as the table spells it.
static void show_row(const char* table, const char* host, int local, int remote) {
  FILE* file = fopen(table, "r");
  CHECK(file != NULL);
  for (char line[512]; fgets(line, sizeof line, file) != NULL;) {
    char hosts[2][33];
    char state[3];
    char ports[2][5];
    if (sscanf(line, "%*s %32[0-9A-F]:%4s %32[0-9A-F]:%4s %2s", hosts[0], ports[0], hosts[1],
               ports[1], state) == 5 &&
        strcmp(hosts[0], host) == 0 && strtol(ports[0], NULL, 16) == local &&
        strtol(ports[1], NULL, 16) == remote) {
      printf("%s: %s to %s, state %s\n", table, hosts[0], hosts[1], state);
      break;
    }
  }
  fclose(file);
}

int main(void) {
  const char* const ipv4 = "0100007F";
  const char* const ipv6 = "00000000000000000000000001000000";
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  const int port = port_of(name_of(listener));
  const int client = connected_to(name_of(listener), SOCK_STREAM);
  const int accepted = accept(listener, NULL, NULL);
  show_row("/proc/net/tcp", ipv4, port, 0);
  show_row("/proc/self/net/tcp", ipv4, port, port_of(name_of(client)));
  shutdown(client, SHUT_WR);
  await(accepted, POLLIN);
  show_row("/proc/net/tcp", ipv4, port, port_of(name_of(client)));
  close(listener);
  show_row("/proc/net/tcp", ipv4, port, 0);
  show_row("/proc/net/tcp6", ipv6, port_of(name_of(listening_at(ip_name("::1", 0)))), 0);
  const int datagrams = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  show_row("/proc/net/udp", ipv4, port_of(name_of(datagrams)), 0);
  show_row("/proc/net/udp6", ipv6, port_of(name_of(bound_to(ip_name("::1", 0), SOCK_DGRAM))), 0);

  char path[64];
  snprintf(path, sizeof path, "listed-%d", getpid());
  listening_at(unix_name(path));
  FILE* file = fopen("/proc/net/unix", "r");
  for (char line[512]; fgets(line, sizeof line, file) != NULL;) {
    if (strstr(line, path) != NULL) printf("%.26s\n", strchr(line, ':') + 10);
  }
}
