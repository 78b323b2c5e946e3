"""Finds the processes of one run by a mark in their environment."""

import os
import select
from pathlib import Path

from places import STUCK_SECONDS


def is_marked(process, mark):
    try:
        return mark.encode() in Path(f"/proc/{process}/environ").read_bytes().split(b"\0")
    except OSError:
        return False


def processes_marked(mark):
    numbers = (int(entry.name) for entry in Path("/proc").glob("[0-9]*"))
    return [process for process in numbers if is_marked(process, mark)]


def handle_of(process, mark):
    """A descriptor that cannot come to stand for another process. None if it has ended."""
    try:
        handle = os.pidfd_open(process)
    except ProcessLookupError:
        return None
    if is_marked(process, mark):
        return handle
    os.close(handle)
    return None


def await_end_of_all(mark):
    while processes := processes_marked(mark):
        for process in processes:
            if (handle := handle_of(process, mark)) is not None:
                assert select.select([handle], [], [], STUCK_SECONDS)[0], f"{process} is left"
                os.close(handle)
