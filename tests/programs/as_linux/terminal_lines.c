// A pseudo-terminal edits and echoes lines, or passes bytes as they are.
#include "terminals.h"

static void edits(Pair terminal) {
  put(terminal.near, "abx\177c\rno\025one two\027\001\n");
  show_read(terminal.far);
  show_read(terminal.far);
  show_bytes(terminal.near, 37);
  put(terminal.near, "end\004\004");
  show_read(terminal.far);
  show_read(terminal.far);
  show_bytes(terminal.near, 3);
  put(terminal.far, "out\n");
  show_bytes(terminal.near, 5);
  SHOW(ready_events(terminal.near));
}

static void passes_bytes(Pair terminal) {
  put(terminal.near, "half");
  show_bytes(terminal.near, 4);
  SHOW(ready_events(terminal.far));
  struct termios settings;
  CHECK(tcgetattr(terminal.far, &settings) == 0);
  cfmakeraw(&settings);
  settings.c_cc[VMIN] = 0;
  settings.c_cc[VTIME] = 1;
  CHECK(tcsetattr(terminal.far, TCSANOW, &settings) == 0);
  show_read(terminal.far);
  show_read(terminal.far);
  put(terminal.near, "\003\r");
  await(terminal.far, POLLIN);
  int waiting = 0;
  SHOW(ioctl(terminal.far, FIONREAD, &waiting) + waiting);
  SHOW(tcflush(terminal.far, TCIFLUSH));
  set_nonblocking(terminal.far);
  show_read(terminal.far);
}

static void carries_much(void) {
  enum { kBytes = 1000000 };
  const Pair terminal = new_terminal();
  struct termios settings;
  cfmakeraw(memset(&settings, 0, sizeof settings));
  CHECK(tcsetattr(terminal.far, TCSANOW, &settings) == 0);
  const pid_t child = fork();
  if (child == 0) {
    write_pattern(terminal.far, kBytes);
    _exit(0);
  }
  discard(terminal.near, kBytes);
  SHOW(status_of(child));
}

static void closes(void) {
  const Pair left = new_terminal();
  put(left.far, "last");
  close(left.far);
  show_bytes(left.near, 4);
  show_read(left.near);
  SHOW(ready_events(left.near));

  const Pair hung_up = new_terminal();
  const int epoll = epoll_on(hung_up.far, EPOLLIN);
  SHOW(next_events(epoll, 0));
  close(hung_up.near);
  SHOW(next_events(epoll, -1));
  show_read(hung_up.far);
  SHOW(write(hung_up.far, "x", 1));
  SHOW(isatty(hung_up.far));
}

int main(void) {
  const Pair terminal = new_terminal();
  SHOW(isatty(terminal.far));
  SHOW(strcmp(ttyname(terminal.far), ptsname(terminal.near)));
  edits(terminal);
  passes_bytes(terminal);
  carries_much();
  closes();
}
