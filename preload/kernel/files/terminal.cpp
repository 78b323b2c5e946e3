#include "kernel/files/terminal.hpp"

#include "kernel/tasks/scheduler.hpp"
#include "kernel/tasks/signals.hpp"
#include "kernel/time/clock.hpp"

namespace met::kernel {
namespace {

// About what Linux holds in each direction, and exactly its longest line.
constexpr size_t kTerminalBytes = size_t{64} * 1024;
constexpr size_t kLongestLine = 4095;
constexpr char kDelete = 0x7f;

bool has(const Terminal& terminal, tcflag_t local_flags) {
  return (terminal.settings.c_lflag & local_flags) == local_flags;
}

bool is_key(const Terminal& terminal, char letter, int key) {
  return letter != '\0' && static_cast<cc_t>(letter) == terminal.settings.c_cc[key];
}

bool is_shown_with_caret(const Terminal& terminal, char letter) {
  return has(terminal, ECHOCTL) && letter != '\t' && letter != '\n' &&
         (static_cast<uint8_t>(letter) < ' ' || letter == kDelete);
}

void notify_ends(Terminal& terminal) {
  if (terminal.master != nullptr) notify(*terminal.master, kAnyEvent);
  for (TerminalEnd* slave : terminal.slaves) notify(*slave, kAnyEvent);
}

siginfo_t from_terminal(int signal) {
  siginfo_t info = {};
  info.si_signo = signal;
  info.si_code = SI_KERNEL;
  return info;
}

void print(Terminal& terminal, char letter) {
  const tcflag_t flags = (terminal.settings.c_oflag & OPOST) != 0 ? terminal.settings.c_oflag : 0;
  if (letter == '\n' && (flags & ONLCR) != 0) terminal.output.append("\r");
  *terminal.output.extend(1) = letter == '\r' && (flags & OCRNL) != 0 ? '\n' : letter;
}

void echo(Terminal& terminal, char letter) {
  if (!has(terminal, ECHO) || terminal.output.size() >= kTerminalBytes) return;
  const bool has_caret = is_shown_with_caret(terminal, letter);
  if (has_caret) print(terminal, '^');
  print(terminal, has_caret ? static_cast<char>(letter ^ '@') : letter);
}

void erase_last(Terminal& terminal) {
  if (terminal.typed.empty()) return;
  const bool has_caret = is_shown_with_caret(terminal, terminal.typed.end()[-1]);
  terminal.typed.erase(terminal.typed.end() - 1);
  if (has(terminal, ECHO | ECHOE)) terminal.output.append(has_caret ? "\b \b\b \b" : "\b \b");
}

void erase_word(Terminal& terminal) {
  for (const bool is_blank : {true, false}) {
    while (!terminal.typed.empty() && (terminal.typed.end()[-1] == ' ') == is_blank)
      erase_last(terminal);
  }
}

void end_line(Terminal& terminal) {
  terminal.input.append({terminal.typed.begin(), terminal.typed.size()});
  terminal.lines.push_back(terminal.typed.size());
  terminal.typed.clear();
}

void edit_line(Terminal& terminal, char letter) {
  if (is_key(terminal, letter, VERASE)) return erase_last(terminal);
  if (is_key(terminal, letter, VWERASE) && has(terminal, IEXTEN)) return erase_word(terminal);
  if (is_key(terminal, letter, VEOF)) return end_line(terminal);
  if (is_key(terminal, letter, VKILL)) {
    while (!terminal.typed.empty()) erase_last(terminal);
    return;
  }
  const bool ends = letter == '\n' || is_key(terminal, letter, VEOL);
  if (ends || terminal.typed.size() < kLongestLine) terminal.typed.push_back(letter);
  letter == '\n' && has(terminal, ECHONL) ? print(terminal, letter) : echo(terminal, letter);
  if (ends) end_line(terminal);
}

int signal_of(const Terminal& terminal, char letter) {
  if (!has(terminal, ISIG)) return 0;
  if (is_key(terminal, letter, VINTR)) return SIGINT;
  if (is_key(terminal, letter, VQUIT)) return SIGQUIT;
  return is_key(terminal, letter, VSUSP) ? SIGTSTP : 0;
}

void type(Terminal& terminal, char letter) {
  const tcflag_t flags = terminal.settings.c_iflag;
  if ((flags & ISTRIP) != 0) letter &= kDelete;
  if (const int signal = signal_of(terminal, letter)) {
    if (!has(terminal, NOFLSH)) discard_input(terminal);
    echo(terminal, letter);
    return signal_foreground(terminal, signal);
  }
  if (letter == '\r' && (flags & IGNCR) != 0) return;
  if (letter == '\r' && (flags & ICRNL) != 0) {
    letter = '\n';
  } else if (letter == '\n' && (flags & INLCR) != 0) {
    letter = '\r';
  }
  if (has(terminal, ICANON)) return edit_line(terminal, letter);
  *terminal.input.extend(1) = letter;
  echo(terminal, letter);
}

bool is_hung_up(const TerminalEnd& end) {
  const Terminal& terminal = *end.terminal;
  return end.is_master ? terminal.has_had_slave && terminal.slaves.empty()
                       : terminal.master == nullptr;
}

bool has_room(const TerminalEnd& end) {
  return (end.is_master ? end.terminal->input : end.terminal->output).size() < kTerminalBytes;
}

// `wanted` is what the read has room for.
bool has_input(const TerminalEnd& end, size_t wanted) {
  const Terminal& terminal = *end.terminal;
  if (end.is_master) return !terminal.output.empty();
  if (has(terminal, ICANON)) return !terminal.lines.empty();
  const size_t least = terminal.settings.c_cc[VTIME] != 0 ? 1 : terminal.settings.c_cc[VMIN];
  return terminal.input.size() >= std::clamp<size_t>(least, 1, wanted);
}

long take_input(TerminalEnd& end, Buffers& buffers) {
  Terminal& terminal = *end.terminal;
  ByteQueue& source = end.is_master ? terminal.output : terminal.input;
  const bool takes_line = !end.is_master && has(terminal, ICANON);
  const size_t size = std::min(buffers.remaining(), takes_line ? terminal.lines[0] : source.size());
  buffers.fill_from(source.front(), size);
  source.drop(size);
  if (takes_line) terminal.lines[0] -= size;
  if (takes_line && terminal.lines[0] == 0) terminal.lines.erase(terminal.lines.begin());
  notify_ends(terminal);
  note_progress();
  return static_cast<long>(size);
}

}  // namespace

uint32_t terminal_readiness(const TerminalEnd& end) {
  if (is_hung_up(end) && !end.is_master) return kReadable | kWritable | POLLERR | POLLHUP;
  return (has_input(end, SIZE_MAX) ? kReadable : 0) | (has_room(end) ? kWritable : 0) |
         (is_hung_up(end) ? POLLHUP : 0);
}

long read_terminal(TerminalEnd& end, Buffers& buffers) {
  if (buffers.remaining() == 0) return 0;
  const Terminal& terminal = *end.terminal;
  const bool is_timed =
      !end.is_master && !has(terminal, ICANON) && terminal.settings.c_cc[VMIN] == 0;
  const int64_t deadline_ns =
      is_timed ? deadline_after(100 * kMillisecondNs * terminal.settings.c_cc[VTIME]) : kNever;
  while (!has_input(end, buffers.remaining())) {
    if (is_hung_up(end)) return end.is_master ? -EIO : 0;
    if (const long error = await_change(end, end.nonblocking, deadline_ns)) {
      return error == -EAGAIN && deadline_ns <= now_ns() ? 0 : error;
    }
  }
  return take_input(end, buffers);
}

long write_terminal(TerminalEnd& end, Buffers& buffers) {
  for (long done = 0;;) {
    if (!end.is_master && is_hung_up(end)) return done != 0 ? done : -EIO;
    for (char letter = 0; buffers.remaining() != 0 && has_room(end); ++done) {
      buffers.drain_to(&letter, 1);
      end.is_master ? type(*end.terminal, letter) : print(*end.terminal, letter);
    }
    if (done != 0) notify_ends(*end.terminal);
    if (buffers.remaining() == 0) return done;
    if (const long error = await_change(end, end.nonblocking)) return done != 0 ? done : error;
  }
}

void close_terminal(TerminalEnd& end) {
  Terminal& terminal = *end.terminal;
  if (end.is_master) {
    terminal.master = nullptr;
    // Linux may give its number to the next.
    state().terminals.remove(terminal);
    discard_input(terminal);
    for (Process& process : state().processes) {
      if (process.id == terminal.session) send_signal(process, from_terminal(SIGHUP));
    }
  } else {
    terminal.slaves.erase(std::ranges::find(terminal.slaves, &end));
  }
  destroy(&end);
  notify_ends(terminal);
  if (terminal.master == nullptr && terminal.slaves.empty()) destroy(&terminal);
}

void change_settings(Terminal& terminal, const termios& settings) {
  if (std::memcmp(&terminal.settings, &settings, sizeof settings) == 0) return;
  const bool was_canonical = has(terminal, ICANON);
  terminal.settings = settings;
  if (was_canonical && !has(terminal, ICANON)) {
    end_line(terminal);
    terminal.lines.clear();
  } else if (!was_canonical && has(terminal, ICANON) && !terminal.input.empty()) {
    terminal.lines.push_back(terminal.input.size());
  }
  notify_ends(terminal);
}

void discard_input(Terminal& terminal) {
  terminal.input.drop(terminal.input.size());
  terminal.lines.clear();
  terminal.typed.clear();
  notify_ends(terminal);
}

void signal_foreground(const Terminal& terminal, int signal) {
  for (Process& process : state().processes) {
    if (process.group == terminal.foreground) send_signal(process, from_terminal(signal));
  }
}

}  // namespace met::kernel
