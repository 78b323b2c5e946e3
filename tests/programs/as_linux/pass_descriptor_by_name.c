// Descriptors cross Unix sockets that were connected by name.
#include "support.h"

static void send_with(int socket, const int* descriptors, size_t count) {
  Message message;
  prepare(&message);
  attach(&message, SOL_SOCKET, SCM_RIGHTS, descriptors, count * sizeof(int));
  SHOW(sendmsg(socket, &message.header, 0));
}

// Returns the first descriptor, or -1.
static int receive_with(int socket, size_t room, int flags) {
  char bytes[16];
  Message message;
  prepare(&message);
  message.part = (struct iovec){bytes, sizeof bytes};
  message.header.msg_controllen = room;
  SHOW(recvmsg(socket, &message.header, flags));
  SHOW(message.header.msg_controllen);
  SHOW(message.header.msg_flags & MSG_CTRUNC);
  int first = -1;
  if (message.header.msg_controllen != 0)
    memcpy(&first, CMSG_DATA((struct cmsghdr*)message.control), sizeof first);
  return first;
}

// Sends the only write end of a pipe, and returns the read end.
static int send_pipe(int socket) {
  int ends[2];
  CHECK(pipe(ends) == 0);
  send_with(socket, &ends[1], 1);
  close(ends[1]);
  return ends[0];
}

static void out_of_order(Pair first, Pair second) {
  const int early = send_pipe(first.near);
  const int late = send_pipe(second.near);
  const int for_late = receive_with(second.far, 64, MSG_CMSG_CLOEXEC);
  SHOW(fcntl(for_late, F_GETFD));
  put(for_late, "late");
  close(for_late);
  show_read(late);
  show_read(late);
  close(receive_with(first.far, 64, MSG_PEEK));
  SHOW(ready_events(early));
  put(receive_with(first.far, 64, 0), "early");
  show_read(early);
}

static void among_bytes(Pair pair) {
  put(pair.near, "before");
  send_pipe(pair.near);
  put(pair.near, "after");
  SHOW(receive_with(pair.far, 64, 0) >= 0);
  SHOW(receive_with(pair.far, 64, 0) >= 0);
}

static void never_received(Pair pair) {
  const int unwanted = send_pipe(pair.near);
  char byte = 0;
  SHOW(read(pair.far, &byte, 1));
  show_read(unwanted);
  send_with(pair.near, (int[]){0, 1, 2}, 3);
  receive_with(pair.far, CMSG_LEN(sizeof(int)), 0);
  send_with(pair.near, (int[]){999}, 1);
  const Pair connection = tcp_pair();
  send_with(pair.near, &connection.near, 1);
  close(connection.near);
  close(pair.far);
  show_read(connection.far);
}

static void to_another_process(void) {
  const int listener = listening_at(unix_name("worker"));
  const pid_t worker = fork();
  if (worker == 0) {
    Message message;
    prepare(&message);
    CHECK(recvmsg(accept(listener, NULL, NULL), &message.header, 0) == 1);
    int given = 0;
    memcpy(&given, CMSG_DATA((struct cmsghdr*)message.control), sizeof given);
    put(given, "from the worker");
    _exit(0);
  }
  const Pair client = tcp_pair();
  send_with(connected_to(unix_name("worker"), SOCK_STREAM), &client.near, 1);
  close(client.near);
  SHOW(status_of(worker));
  show_read(client.far);
  show_read(client.far);
}

int main(void) {
  const Pair stream = pair_at(unix_name("stream"));
  const int receiver = bound_to(unix_name("datagrams"), SOCK_DGRAM);
  const Pair datagrams = {connected_to(unix_name("datagrams"), SOCK_DGRAM), receiver};
  out_of_order(stream, datagrams);
  out_of_order(datagrams, stream);
  among_bytes(stream);
  never_received(stream);
  never_received(datagrams);
  to_another_process();
}
