// A pseudo-terminal. Linux passes a real one's bytes and signals on in the background, at moments
// that do not repeat, so they stay in the library. The real one is the stand-in, and keeps the
// settings and the window's size.
//
// It knows line editing, echo and the keys for signals, but not flow control.
#pragma once

#include <asm/termbits.h>
#include <sys/types.h>

#include "kernel/base/buffers.hpp"
#include "kernel/base/byte_queue.hpp"
#include "kernel/base/list.hpp"
#include "kernel/files/file.hpp"

namespace met::kernel {

struct Terminal;

struct TerminalEnd : File {
  TerminalEnd() : File(FileKind::kTerminal) {}

  Terminal* terminal = nullptr;
  bool is_master = false;
};

struct Terminal {
  // Its name in /dev/pts.
  unsigned number = 0;
  // Null once it is closed, which hangs the terminal up.
  TerminalEnd* master = nullptr;
  Vector<TerminalEnd*> slaves;
  bool has_had_slave = false;
  termios settings = {};
  // Both are 0 unless it is a session's controlling terminal.
  pid_t session = 0;
  pid_t foreground = 0;
  // What the master can read, and what a slave can.
  ByteQueue output;
  ByteQueue input;
  // In canonical mode: the sizes of the lines in `input`, and the line that is being typed.
  Vector<size_t> lines;
  Vector<char> typed;
  Links<Terminal> in_node;
};

uint32_t terminal_readiness(const TerminalEnd& end);
long read_terminal(TerminalEnd& end, Buffers& buffers);
long write_terminal(TerminalEnd& end, Buffers& buffers);
void close_terminal(TerminalEnd& end);

void change_settings(Terminal& terminal, const termios& settings);
void discard_input(Terminal& terminal);
void signal_foreground(const Terminal& terminal, int signal);

}  // namespace met::kernel
