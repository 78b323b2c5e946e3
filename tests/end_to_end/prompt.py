"""Drives the debugger through a pseudo-terminal, as a person would, or by a script."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios

from places import BUILD

# Only ends a test that is stuck; nothing is asserted about time.
STUCK_SECONDS = 120
PROMPT = r"\n\(met \d+\) "


class Terminal:
    def __init__(self, *arguments, cwd):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", 50, 200, 0, 0))
        self.process = subprocess.Popen(
            [BUILD / "met-intercept", *map(str, arguments)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=cwd,
            env={**os.environ, "TERM": "xterm", "NO_COLOR": "1"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(slave)
        self.unread = ""

    def __enter__(self):
        self.greeting = self.read_until(PROMPT)
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self.master)

    def read_until(self, pattern):
        while not (found := re.search(pattern, self.unread)):
            assert select.select([self.master], [], [], STUCK_SECONDS)[0], self.unread
            try:
                self.unread += os.read(self.master, 1 << 16).decode(errors="replace")
            except OSError as error:
                raise AssertionError(f"it ended after: {self.unread}") from error
        text, self.unread = self.unread[: found.end()], self.unread[found.end() :]
        return text.replace("\r\n", "\n")

    def press(self, keys):
        os.write(self.master, keys.encode())

    def command(self, keys):
        """Types a line, and returns what is printed between it and the next prompt."""
        self.press(keys + "\n")
        self.read_until(r"(?=\r\n)")
        return self.read_until(PROMPT).rpartition("\n")[0].strip()

    def leave(self, keys="quit\n"):
        self.press(keys)
        return self.process.wait(STUCK_SECONDS)


def script(*commands):
    return "".join(command + "\n" for command in commands)


def message_id(listing, *texts):
    """Of the one row of `pending` that holds all the texts."""
    (row,) = (row for row in listing.splitlines() if all(text in row for text in texts))
    return int(row.split()[0])
