"""Makes the file calls that its clients name, in its own folder.

A request is a JSON list: the name of a function below, and its arguments. The reply is its result,
or the name of its error.

Usage: file_calls.py PORT
"""

import ctypes
import errno
import hashlib
import json
import mmap
import os
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

libc = ctypes.CDLL(None, use_errno=True)
AT_FDCWD = -100
handles = {}
later = []


def checked(result):
    if result != 0:
        raise OSError(ctypes.get_errno(), "")


def data(letter, size):
    return letter.encode() * size


def opened(name, flags=0):
    return open(os.open(name, os.O_RDWR | flags, 0o644), "r+b", buffering=0)


def source(letter, size):
    """A descriptor that holds those bytes, and is no file of the folder."""
    file = open(os.memfd_create("source"), "r+b", buffering=0)  # noqa: SIM115
    file.write(data(letter, size))
    file.seek(0)
    return file


def write(name, offset, letter, size, way="pwrite", flag=None):
    with opened(name, getattr(os, flag) if flag else 0) as file:
        number, payload = file.fileno(), data(letter, size)
        halves = [payload[: size // 2], payload[size // 2 :]]
        file.seek(offset)
        match way:
            case "write":
                os.write(number, payload)
            case "writev":
                os.writev(number, halves)
            case "pwrite":
                os.pwrite(number, payload, offset)
            case "pwritev":
                os.pwritev(number, halves, offset)
            case "pwritev_dsync":
                os.pwritev(number, halves, offset, os.RWF_DSYNC)
            case "aligned":
                with mmap.mmap(-1, size) as buffer:
                    buffer[:] = payload
                    os.pwrite(number, buffer, offset)
            case "sendfile":
                with source(letter, size) as other:
                    os.sendfile(number, other.fileno(), 0, size)
            case "splice":
                reader, writer = os.pipe()
                os.write(writer, payload)
                os.splice(reader, number, size, offset_dst=offset)
                os.close(reader)
                os.close(writer)
            case "child":
                command = ["dd", "conv=notrunc", "status=none", "oflag=seek_bytes", "bs=64K"]
                subprocess.run(
                    [*command, f"of={name}", f"seek={offset}"], input=payload, check=True
                )


def copy(name, offset, other, size):
    with opened(name) as file, opened(other) as origin:
        os.copy_file_range(origin.fileno(), file.fileno(), size, 0, offset)


def create(name):
    opened(name, os.O_CREAT | os.O_EXCL).close()


def create_unnamed(name, letter, size):
    with opened(".", os.O_TMPFILE) as file:
        file.write(data(letter, size))
        link = f"/proc/self/fd/{file.fileno()}".encode()
        checked(libc.linkat(AT_FDCWD, link, AT_FDCWD, name.encode(), 0x400))


def resize(name, size, way):
    if way == "truncate":
        os.truncate(name, size)
        return
    with opened(name, os.O_TRUNC if way == "open" else 0) as file:
        if way == "ftruncate":
            file.truncate(size)
        elif way == "fallocate":
            os.posix_fallocate(file.fileno(), 0, size)


def punch(name, offset, size):
    with opened(name) as file:
        checked(libc.fallocate(file.fileno(), 3, ctypes.c_long(offset), ctypes.c_long(size)))


def store(name, offset, letter, size, syncs):
    """Through a mapping of the whole file."""
    with opened(name) as file, mmap.mmap(file.fileno(), 0) as mapping:
        mapping[offset : offset + size] = data(letter, size)
        if syncs:
            start = offset // mmap.PAGESIZE * mmap.PAGESIZE
            mapping.flush(start, offset + size - start)


def store_after_mprotect(name, letter):
    libc.mmap.restype = ctypes.c_void_p
    with opened(name) as file:
        address = libc.mmap(None, 4096, mmap.PROT_READ, mmap.MAP_SHARED, file.fileno(), 0)
    checked(libc.mprotect(ctypes.c_void_p(address), 4096, mmap.PROT_READ | mmap.PROT_WRITE))
    ctypes.memmove(address, letter.encode(), 1)


def sync(name, way="fsync"):
    number = os.open(name, os.O_RDONLY)
    try:
        if way == "syncfs":
            checked(libc.syncfs(number))
        else:
            getattr(os, way)(number)
    finally:
        os.close(number)


def hold(handle, name, flags=0):
    handles[handle] = opened(name, flags)


def through(handle, function, *arguments):
    """Calls a function of `os` on a file that `hold` has opened."""
    words = [each.encode() if isinstance(each, str) else each for each in arguments]
    getattr(os, function)(handles[handle].fileno(), *words)


def store_by_other_name(name, other, letter):
    """Maps the file, gives it another name in place of its own, and then stores and syncs."""
    with opened(name) as file, mmap.mmap(file.fileno(), 0) as mapping:
        os.link(name, other)
        os.unlink(name)
        mapping[:1] = letter.encode()
        mapping.flush()


def attributes(name):
    status = os.stat(name)
    return [oct(status.st_mode), status.st_uid, int(status.st_mtime), os.listxattr(name)]


def set_time(name, seconds):
    os.utime(name, (seconds, seconds))


def mark(name):
    os.setxattr(name, "user.mark", b"x")


def exchange(one, other):
    checked(libc.renameat2(AT_FDCWD, one.encode(), AT_FDCWD, other.encode(), 2))


def read(name):
    return Path(name).read_text().replace("\0", "_")


def dump():
    """By name: a folder, a symbolic link's target, or a file's digest and its number of names."""
    found = {}
    for folder, folders, files in os.walk("."):
        for path in (Path(folder, name) for name in folders + files):
            if path.is_symlink():
                found[str(path)] = "to " + os.readlink(path)
            elif path.is_dir():
                found[str(path)] = "folder"
            else:
                digest = hashlib.md5(path.read_bytes()).hexdigest()
                found[str(path)] = f"{path.stat().st_size} {digest} {path.stat().st_nlink}"
    return found


def each(*calls):
    return [answer(call) for call in calls]


def repeat(times, *calls):
    for _ in range(times):
        each(*calls)


def in_thread(*call):
    threading.Thread(target=lambda: later.append(answer(call))).start()


def from_threads():
    return later


def segfault():
    ctypes.string_at(0)


def exit_in(seconds):
    threading.Timer(seconds, os._exit, [3]).start()


def burn(rounds):
    """Computes with no call, and gives the virtual time that has passed."""
    began = time.monotonic_ns()
    for _ in range(rounds):
        pass
    return time.monotonic_ns() - began


def or_exit(*call):
    if answer(call) != "ok":
        os._exit(3)


def answer(call):
    name, *arguments = call
    try:
        result = (globals().get(name) or getattr(os, name))(*arguments)
    except OSError as error:
        return errno.errorcode[error.errno]
    return "ok" if result is None else result


def serve(client):
    for line in client.makefile():
        result = answer(json.loads(line))
        text = result if isinstance(result, str) else json.dumps(result, sort_keys=True)
        client.sendall(f"{text}\n".encode())


listener = socket.create_server(("127.0.0.1", int(sys.argv[1])))
if Path("at-start").exists():
    each(*json.loads(read("at-start")))
while True:
    threading.Thread(target=serve, args=(listener.accept()[0],)).start()
