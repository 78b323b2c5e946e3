// One node sends another far more than it reads. Prints how large each library grew.
#include "two_nodes.h"

static char bytes[60000];

void near(int stream, int cue) {
  const Name name = ip_name("127.77.0.2", 7001);
  await_cue(cue);
  set_nonblocking(stream);
  for (int round = 0; round < 20; ++round) {
    fill(stream);
    sleep(1);
  }
  const int senders[] = {connected_to(name, SOCK_DGRAM),
                         connected_to(unix_name("far"), SOCK_DGRAM)};
  for (int count = 0; count < 2000; ++count) CHECK(write(senders[count % 2], bytes, 60000) > 0);
  for (int count = 0; count < 5000; ++count) close(connected_to(name, SOCK_STREAM));
  sleep(1);
  give_cue(cue);
  long figures[2];
  hear(cue, figures, sizeof figures);
  printf("%ld %ld %ld\n", library_megabytes(), figures[0], figures[1]);
}

void far(int stream, int cue) {
  (void)stream;
  const Name name = ip_name("127.77.0.2", 7001);
  const int listener = listening_at(name);
  bound_to(name, SOCK_DGRAM);
  bound_to(unix_name("far"), SOCK_DGRAM);
  give_cue(cue);
  await_cue(cue);
  long figures[2] = {library_megabytes(), 0};
  set_nonblocking(listener);
  while (close(accept(listener, NULL, NULL)) == 0) ++figures[1];
  tell(cue, figures, sizeof figures);
}
