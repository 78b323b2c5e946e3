#include "two_nodes.h"

// Used only when wrapped, where no real port is bound.
enum { kVirtualPort = 7000 };

void tell(int cue, const void* value, size_t size) {
  CHECK(write(cue, value, size) == (ssize_t)size);
}

void hear(int cue, void* value, size_t size) {
  CHECK(recv(cue, value, size, MSG_WAITALL) == (ssize_t)size);
}

void give_cue(int cue) { tell(cue, "!", 1); }

void await_cue(int cue) {
  char byte = 0;
  hear(cue, &byte, 1);
}

// The last cue tells the near side that every check of the far side has held.
static int run_far(int listener) {
  const int socket = accept(listener, NULL, NULL);
  const int cue = accept(listener, NULL, NULL);
  close(listener);
  far(socket, cue);
  give_cue(cue);
  await(cue, POLLIN);
  return 0;
}

static int run_near(Name name) {
  const int socket = connected_to(name, SOCK_STREAM);
  const int cue = connected_to(name, SOCK_STREAM);
  near(socket, cue);
  await_cue(cue);
  return 0;
}

int main(int count, char** arguments) {
  if (count == 2) {
    const Name name = ip_name("127.77.0.2", kVirtualPort);
    return strcmp(arguments[1], "near") == 0 ? run_near(name) : run_far(listening_at(name));
  }
  const int listener = listening_at(ip_name("127.0.0.1", 0));
  const Name name = name_of(listener);
  if (fork() == 0) return run_far(listener);
  close(listener);
  return run_near(name);
}
