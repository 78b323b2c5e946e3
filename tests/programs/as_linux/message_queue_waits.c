// A POSIX message queue waits for another thread, or until a time.
#include <mqueue.h>
#include <sys/stat.h>

#include "support.h"

static void* send_three(void* queue) {
  for (int count = 0; count < 3; ++count) CHECK(mq_send(*(mqd_t*)queue, "x", 1, 0) == 0);
  return NULL;
}

int main(void) {
  char name[64];
  struct stat folder;
  CHECK(stat(".", &folder) == 0);
  snprintf(name, sizeof name, "/met-test-%lu", folder.st_ino);
  struct mq_attr small = {.mq_maxmsg = 1, .mq_msgsize = 8};
  mqd_t queue = mq_open(name, O_RDWR | O_CREAT | O_EXCL, 0600, &small);
  CHECK(queue >= 0 && mq_unlink(name) == 0);
  const int64_t soon = now(CLOCK_REALTIME) + kMillisecond;
  SHOW(mq_timedreceive(queue, name, 8, NULL, &(struct timespec){soon / kSecond, soon % kSecond}));
  SHOW(now(CLOCK_REALTIME) >= soon);
  const pthread_t thread = start_thread(send_three, &queue);
  for (int count = 0; count < 3; ++count) SHOW(mq_receive(queue, name, 8, NULL));
  join(thread);
}
