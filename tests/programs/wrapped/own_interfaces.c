// A node has the loopback and one interface with its own address, however it asks.
#include <ifaddrs.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include "support.h"

static void append(char* list, size_t room, const char* name, const struct sockaddr* address) {
  char host[64] = "link";
  if (address->sa_family == AF_INET)
    inet_ntop(AF_INET, &((struct sockaddr_in*)address)->sin_addr, host, sizeof host);
  if (address->sa_family == AF_INET6)
    inet_ntop(AF_INET6, &((struct sockaddr_in6*)address)->sin6_addr, host, sizeof host);
  snprintf(list + strlen(list), room - strlen(list), "%s=%s ", name, host);
}

int main(void) {
  char list[256] = "";
  struct ifaddrs* all = NULL;
  CHECK(getifaddrs(&all) == 0);
  for (const struct ifaddrs* each = all; each != NULL; each = each->ifa_next)
    append(list, sizeof list, each->ifa_name, each->ifa_addr);
  freeifaddrs(all);
  CHECK(strcmp(list, "lo=link eth0=link lo=127.0.0.1 lo=::1 eth0=127.77.0.1 ") == 0);

  list[0] = '\0';
  struct ifreq requests[4];
  struct ifconf table = {.ifc_len = sizeof requests, .ifc_req = requests};
  CHECK(ioctl(socket(AF_INET, SOCK_DGRAM, 0), SIOCGIFCONF, &table) == 0);
  for (size_t i = 0; i < table.ifc_len / sizeof *requests; i++)
    append(list, sizeof list, requests[i].ifr_name, &requests[i].ifr_addr);
  CHECK(strcmp(list, "lo=127.0.0.1 eth0=127.77.0.1 ") == 0);

  char name[IF_NAMESIZE];
  CHECK(strcmp(if_indextoname(if_nametoindex("eth0"), name), "eth0") == 0);
  CHECK(if_nametoindex("eth1") == 0);
}
