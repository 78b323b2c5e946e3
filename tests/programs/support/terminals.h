// For the programs that use pseudo-terminals.
#pragma once

#include <sys/ioctl.h>
#include <termios.h>

#include "support.h"

// `near` is the master.
static inline Pair new_terminal(void) {
  const int master = posix_openpt(O_RDWR | O_NOCTTY);
  CHECK(master >= 0 && grantpt(master) == 0 && unlockpt(master) == 0);
  return (Pair){master, open(ptsname(master), O_RDWR | O_NOCTTY)};
}

// Linux may hand the bytes over in pieces.
static inline void show_bytes(int descriptor, size_t count) {
  for (unsigned char byte = 0; count-- > 0;) {
    CHECK(read(descriptor, &byte, 1) == 1);
    printf(byte >= ' ' && byte <= '~' ? "%c" : "<%d>", byte);
  }
  puts("");
}

static inline void change_local_flags(int terminal, tcflag_t on, tcflag_t off) {
  struct termios settings;
  CHECK(tcgetattr(terminal, &settings) == 0);
  settings.c_lflag = (settings.c_lflag | on) & ~off;
  CHECK(tcsetattr(terminal, TCSANOW, &settings) == 0);
}
