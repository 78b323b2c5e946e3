"""Lets a node tell a test that it has got somewhere."""

import contextlib
import os
import select

from places import STUCK_SECONDS


@contextlib.contextmanager
def signal_pipe(path):
    """Gives a function that waits until something is written to `path`.

    The pipe is open from the start, as a node that found no reader would go idle.
    """
    os.mkfifo(path)
    with open(path, "r+b", buffering=0) as pipe:

        def wait():
            assert select.select([pipe], [], [], STUCK_SECONDS)[0]
            pipe.read(4096)

        yield wait
