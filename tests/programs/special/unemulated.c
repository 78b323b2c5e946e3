// Asks for what the library does not emulate, in ways that would change nothing on Linux.
#include <linux/netlink.h>
#include <linux/sockios.h>
#include <netinet/udp.h>
#include <sys/ioctl.h>
#include <sys/sem.h>

#include "support.h"

int main(void) {
  const int datagrams = bound_to(ip_name("127.0.0.1", 0), SOCK_DGRAM);
  const Name group = ip_name("239.0.0.1", 0);
  Message message;
  CHECK(connect_to(datagrams, name_of(datagrams)) == 0);
  set_option(datagrams, SOL_SOCKET, SO_TIMESTAMP, 1);
  set_option(datagrams, IPPROTO_IP, IP_RECVTTL, 1);
  set_option(datagrams, IPPROTO_UDP, UDP_CORK, 1);
  set_option(datagrams, IPPROTO_IP, IP_RECVERR, 1);
  set_option(socket(AF_UNIX, SOCK_STREAM, 0), SOL_SOCKET, SO_PEEK_OFF, 0);
  SHOW(send(datagrams, "x", 1, MSG_MORE));
  SHOW(recv(datagrams, NULL, 0, MSG_ERRQUEUE));
  attach(&message, IPPROTO_UDP, UDP_SEGMENT, &(uint16_t){100}, sizeof(uint16_t));
  SHOW(sendmsg(datagrams, &message.header, 0));
  SHOW(bind(socket(AF_INET, SOCK_DGRAM, 0), &group.any, group.size));
  SHOW(ioctl(datagrams, FIOASYNC, &(int){1}));
  SHOW(ioctl(datagrams, SIOCGSTAMP_OLD, NULL));
  SHOW(socket(AF_INET, SOCK_STREAM, IPPROTO_SCTP));
  SHOW(socket(AF_NETLINK, SOCK_RAW, NETLINK_SOCK_DIAG));

  int ends[2];
  CHECK(pipe(ends) == 0);
  int pair[2];
  const Name nobody = unix_name("missing/socket");
  CHECK(socketpair(AF_UNIX, SOCK_DGRAM, 0, pair) == 0);
  SHOW(bind(pair[0], &nobody.any, nobody.size));
  SHOW(send_to(pair[0], "x", nobody));
  const int semaphores = semget(IPC_PRIVATE, 2, 0600);
  SHOW(semop(semaphores, (struct sembuf[]){{0, -1, IPC_NOWAIT}, {1, -1, 0}}, 2));
  CHECK(semctl(semaphores, 0, IPC_RMID) == 0);
  SHOW(clock_nanosleep(CLOCK_PROCESS_CPUTIME_ID, 0, &(struct timespec){0}, NULL));
  SHOW(splice(open("/dev/urandom", O_RDONLY), NULL, ends[1], NULL, 8, 0));
  SHOW(open("/dev/rtc-that-is-missing", O_RDONLY));
  SHOW(syscall(SYS_perf_event_open, NULL, 0, 0, 0, -1));
  SHOW(syscall(SYS_userfaultfd, -1));
  SHOW(syscall(SYS_mq_notify, -1, NULL));
  SHOW(syscall(SYS_sethostname, NULL, -1));
  SHOW(syscall(SYS_seccomp, 0, 0, NULL));
  SHOW(unshare(CLONE_NEWPID | 1));
}
