// Whatever a node does to itself without end, the library's memory levels off.
#include "support.h"

static char bytes[60000];

static void send_unread_datagrams(Name name) {
  const int client = connected_to(name_of(bound_to(name, SOCK_DGRAM)), SOCK_DGRAM);
  for (int count = 0; count < 2000; ++count) send(client, bytes, sizeof bytes, MSG_DONTWAIT);
}

static void leave_connections_unaccepted(Name name) {
  name = name_of(listening_at(name));
  for (int count = 0; count < 2000; ++count) {
    const int client = socket(name.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
    connect_to(client, name);
    send(client, bytes, 30000, MSG_NOSIGNAL);
    close(client);
  }
}

static void fill_and_empty_open_connections(void) {
  for (int count = 0; count < 30; ++count) {
    const Pair pair = tcp_pair();
    set_nonblocking(pair.near);
    discard(pair.far, fill(pair.near));
  }
}

// Each connection that waits has a copy of its listener's options.
static void set_an_option_again_and_again(void) {
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  for (int count = 0; count < 20000; ++count) set_option(listener, IPPROTO_TCP, TCP_NODELAY, 1);
  for (int count = 0; count < 100; ++count) connected_to(name_of(listener), SOCK_STREAM);
}

int main(void) {
  send_unread_datagrams(ip_name("127.0.0.1", 0));
  send_unread_datagrams(unix_name("datagrams"));
  CHECK(library_megabytes() < 16);
  leave_connections_unaccepted(ip_name("127.0.0.1", 0));
  leave_connections_unaccepted(unix_name("stream"));
  CHECK(library_megabytes() < 32);
  fill_and_empty_open_connections();
  CHECK(library_megabytes() < 40);
  set_an_option_again_and_again();
  CHECK(library_megabytes() < 40);
}
