"""Two ways to keep keys in plain files, each with the mistakes that are classic for it.

Usage: file_store.py PORT snapshot|log MISTAKE
"""

import json
import os
import sys
import zlib
from pathlib import Path

from lines import Reply, serve

MISTAKES = {
    "snapshot": ["none", "rename-before-sync", "no-folder-sync"],
    "log": ["none", "reply-before-sync", "no-checksum"],
}
RECORD_BYTES = 1200
LOG_BYTES = 4 << 20

port, layout, mistake = sys.argv[1:]
if mistake not in MISTAKES[layout]:
    sys.exit(f"a {layout} can have one of these mistakes: {', '.join(MISTAKES[layout])}")


def sync_folder() -> None:
    folder = os.open(".", os.O_RDONLY)
    os.fsync(folder)
    os.close(folder)


class Snapshot:
    """Writes all keys to a new file, which then replaces the old one."""

    def __init__(self) -> None:
        state = Path("state")
        self.values: dict[str, str] = json.loads(state.read_text()) if state.exists() else {}
        # A crash may have come between the rename and this.
        sync_folder()

    def put(self, key: str, value: str, reply: Reply) -> None:
        self.values[key] = value
        file = os.open("state.new", os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o644)
        os.write(file, json.dumps(self.values).encode())
        if mistake == "rename-before-sync":
            os.rename("state.new", "state")
            os.fsync(file)
        else:
            os.fsync(file)
            os.rename("state.new", "state")
        os.close(file)
        if mistake != "no-folder-sync":
            sync_folder()
        reply("ok")


class Log:
    """Adds a record of a fixed size for each write, to a file that is allocated ahead."""

    def __init__(self) -> None:
        self.values: dict[str, str] = {}
        self.file = os.open("log", os.O_RDWR | os.O_CREAT, 0o644)
        os.ftruncate(self.file, LOG_BYTES)
        self.end = 0
        while self.load(os.pread(self.file, RECORD_BYTES, self.end)):
            self.end += RECORD_BYTES
        # What a crash has left unsynced has been read, and so must now last.
        os.fsync(self.file)
        sync_folder()

    def load(self, record: bytes) -> bool:
        """False at the end of the log."""
        checksum, body = record[:8], record[8:]
        if not checksum.strip(b"\0"):
            return False
        if mistake != "no-checksum" and checksum != b"%08x" % zlib.crc32(body):
            return False
        self.values[body[:16].strip(b" \0").decode()] = body[16:].strip(b" \0").decode() or "0"
        return True

    def put(self, key: str, value: str, reply: Reply) -> None:
        self.values[key] = value
        body = (key.ljust(16) + value.rjust(RECORD_BYTES - 24)).encode()
        os.pwrite(self.file, b"%08x" % zlib.crc32(body) + body, self.end)
        self.end += RECORD_BYTES
        if mistake == "reply-before-sync":
            reply("ok")
            os.fdatasync(self.file)
        else:
            os.fdatasync(self.file)
            reply("ok")


store = Snapshot() if layout == "snapshot" else Log()
serve(int(port), lambda key: store.values.get(key, "none"), store.put)
