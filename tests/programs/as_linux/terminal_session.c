// A session takes a terminal as its own, and gets signals from it.
#include "terminals.h"

static int await_signal(void) {
  sigset_t all;
  sigfillset(&all);
  sigdelset(&all, SIGCONT);
  sigdelset(&all, SIGCHLD);
  return sigwaitinfo(&all, NULL);
}

static void lead_session(Pair terminal) {
  close(terminal.near);
  SHOW(ioctl(terminal.far, TIOCSCTTY, 0));
  SHOW(setsid() == getpid());
  SHOW(open("/dev/tty", O_RDWR));
  SHOW(tcgetpgrp(terminal.far));
  SHOW(ioctl(terminal.far, TIOCSCTTY, 0));
  SHOW(tcgetpgrp(terminal.far) == getpid());
  SHOW(tcgetsid(terminal.far) == getpid());
  SHOW(tcsetpgrp(terminal.far, getpid()));
  const int own = open("/dev/tty", O_RDWR);
  block_signal(SIGINT);
  block_signal(SIGWINCH);
  block_signal(SIGHUP);
  for (int i = 0; i < 3; i++) {
    put(own, "?");
    SHOW(await_signal());
  }
  exit(0);
}

static void signals_from_the_terminal(void) {
  const Pair terminal = new_terminal();
  change_local_flags(terminal.far, NOFLSH, ECHO);
  const pid_t leader = fork();
  if (leader == 0) lead_session(terminal);
  discard(terminal.near, 1);
  const int is_in_front = tcgetpgrp(terminal.near) == leader;
  put(terminal.near, "\003");
  discard(terminal.near, 1);
  CHECK(ioctl(terminal.near, TIOCSWINSZ, &(struct winsize){.ws_row = 7}) == 0);
  discard(terminal.near, 1);
  close(terminal.near);
  SHOW(status_of(leader));
  SHOW(is_in_front);
}

// As sshd hands one from its privileged process to the session's.
static void passed_on(void) {
  int pair[2];
  CHECK(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0);
  const Pair terminal = new_terminal();
  Message message;
  prepare(&message);
  attach(&message, SOL_SOCKET, SCM_RIGHTS, &terminal, sizeof terminal);
  CHECK(sendmsg(pair[0], &message.header, 0) == 1);
  close(terminal.near);
  close(terminal.far);
  prepare(&message);
  CHECK(recvmsg(pair[1], &message.header, 0) == 1);
  Pair received;
  memcpy(&received, CMSG_DATA((struct cmsghdr*)message.control), sizeof received);
  put(received.near, "typed\n");
  show_read(received.far);
}

int main(void) {
  setvbuf(stdout, NULL, _IONBF, 0);
  signals_from_the_terminal();
  passed_on();
}
