// The owner of a descriptor or a lock is named as getpid names it.
#include <sys/ioctl.h>

#include "support.h"

int main(void) {
  int ends[2];
  int owner = getpid();
  struct f_owner_ex thread = {F_OWNER_TID, gettid()};
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
  SHOW(fcntl(ends[0], F_SETOWN, getpid()));
  SHOW(fcntl(ends[0], F_GETOWN) == getpid());
  SHOW(fcntl(ends[1], F_SETOWN_EX, &thread));
  SHOW(syscall(SYS_fcntl, ends[1], F_GETOWN) == gettid());
  const int socket = tcp_pair().near;
  SHOW(ioctl(socket, FIOSETOWN, &owner));
  SHOW(ioctl(socket, SIOCGPGRP, &owner));
  SHOW(owner == getpid());

  const int file = open("lock", O_RDWR | O_CREAT, 0600);
  struct flock lock = {.l_type = F_WRLCK};
  SHOW(fcntl(file, F_SETLK, &lock));
  const pid_t child = fork();
  if (child == 0) _exit(fcntl(file, F_GETLK, &lock) == 0 && lock.l_pid == getppid());
  SHOW(status_of(child));
}
