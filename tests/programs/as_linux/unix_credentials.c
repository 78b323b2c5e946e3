// SO_PEERCRED and SCM_CREDENTIALS name processes as getpid does.
#include "support.h"

static pid_t peer_process(int socket) {
  struct ucred peer;
  CHECK(getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) == 0);
  return peer.pid;
}

int main(void) {
  const int listener = listening_at(unix_name("socket"));
  const pid_t child = fork();
  if (child == 0) _exit(peer_process(connected_to(name_of(listener), SOCK_STREAM)) == getppid());
  SHOW(peer_process(accept(listener, NULL, NULL)) == child);
  SHOW(status_of(child));

  int ends[2];
  Message message;
  struct ucred sender = {getpid(), getuid(), getgid()};
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  SHOW(peer_process(ends[0]) == getpid());
  set_option(ends[1], SOL_SOCKET, SO_PASSCRED, 1);
  attach(&message, SOL_SOCKET, SCM_CREDENTIALS, &sender, sizeof sender);
  SHOW(sendmsg(ends[0], &message.header, 0));
  prepare(&message);
  SHOW(recvmsg(ends[1], &message.header, MSG_DONTWAIT));
  memcpy(&sender, message.control + CMSG_LEN(0), sizeof sender);
  SHOW(sender.pid == getpid());
}
