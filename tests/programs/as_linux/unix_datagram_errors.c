// Who may not send to a Unix datagram socket, and what follows when it closes.
#include "support.h"

int main(void) {
  const Name name = unix_name("server");
  const int server = bound_to(name, SOCK_DGRAM);
  const int client = bound_to(unix_name("client"), SOCK_DGRAM);
  const int stranger = socket(AF_UNIX, SOCK_DGRAM, 0);
  SHOW(connect_to(client, unix_name("./server")));
  puts(peer_of(client).local.sun_path);
  SHOW(connect_to(socket(AF_UNIX, SOCK_STREAM, 0), name));
  listening_at(unix_name("stream"));
  SHOW(send_to(stranger, "x", unix_name("stream")));
  SHOW(connect_to(stranger, unix_name("stream")));
  SHOW(send_to(stranger, "x", unix_name("client")));
  SHOW(connect_to(stranger, unix_name("client")));
  SHOW(send_to(server, "x", unix_name("client")));
  SHOW(recv(client, NULL, 0, MSG_OOB));
  SHOW(shutdown(server, SHUT_RD));
  SHOW(send_to(stranger, "x", name));
  close(server);
  SHOW(write(client, "x", 1));
  SHOW(write(client, "x", 1));
}
