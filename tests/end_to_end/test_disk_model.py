"""Holds what a power loss leaves against a trivial model, over random file calls."""

import hashlib
import json
import os
import random
import subprocess
import sys
from pathlib import PurePosixPath

import pytest
from file_calls import call, event, reboot, write_system, write_trace
from places import BUILD, IS_SANITIZED

PAGE = 4096
WAYS = ["write", "writev", "pwrite", "pwritev", "sendfile", "splice", "child"]
SEEDS = int(os.environ.get("MET_DISK_SEEDS", 12))


class File:
    """Two whole copies, and the changes of size that the durable one has not had."""

    def __init__(self):
        self.live, self.durable, self.journal = bytearray(), bytearray(), []
        self.is_written = False

    def write(self, offset, payload):
        put(self.live, offset, payload)
        self.is_written = True

    def sync(self):
        self.durable, self.journal, self.is_written = bytearray(self.live), [], False

    def sync_range(self, start, end):
        self.durable = self.with_journal(len(self.journal))
        self.journal = []
        start, end = start // PAGE * PAGE, -(-end // PAGE) * PAGE
        put(self.durable, start, self.live[start:end])

    def with_journal(self, count):
        contents = bytearray(self.durable)
        for change in self.journal[:count]:
            change(contents)
        return contents


class Folder:
    def __init__(self):
        self.live, self.durable = {}, {}


def put(contents, offset, payload):
    if payload:
        contents.extend(bytes(max(0, offset - len(contents))))
        contents[offset : offset + len(payload)] = payload


def resizing(size):
    def change(contents):
        contents[:] = contents[:size].ljust(size, b"\0")

    return change


def zeroing(start, end):
    def change(contents):
        contents[start:end] = bytes(len(contents[start:end]))

    return change


class Model:
    """A sync copies what it covers. On ext4 any sync also commits all names and sizes."""

    def __init__(self, is_strict):
        self.is_strict = is_strict
        self.root = Folder()
        self.folders = [self.root]
        self.committed = {}

    def walk(self, folder=None, path=""):
        for name, inode in sorted((folder or self.root).live.items()):
            yield path + name, inode
            if isinstance(inode, Folder):
                yield from self.walk(inode, f"{path}{name}/")

    def of_type(self, kind):
        return [(name, inode) for name, inode in self.walk() if isinstance(inode, kind)]

    def entry(self, name):
        path = PurePosixPath(name)
        return dict(self.walk()).get(str(path.parent), self.root).live, path.name

    def set(self, name, inode):
        entries, last = self.entry(name)
        entries.pop(last) if inode is None else entries.update({last: inode})

    def commit(self):
        if self.is_strict:
            return
        for folder in self.folders:
            folder.durable = dict(folder.live)
        self.committed = {file: len(file.journal) for _, file in self.of_type(File)}

    def sync_all(self):
        for folder in self.folders:
            folder.durable = dict(folder.live)
        for _, file in self.of_type(File):
            file.sync()
        self.committed = {}

    def lose_power(self):
        for folder in self.folders:
            folder.live = dict(folder.durable)
        for file in {file for _, file in self.of_type(File)}:
            file.live = file.with_journal(self.committed.get(file, 0))
        self.sync_all()

    def dump(self):
        inodes = dict(self.walk())

        def shown(inode):
            if not isinstance(inode, File):
                return "folder" if isinstance(inode, Folder) else "to " + inode
            names = sum(other is inode for other in inodes.values())
            return f"{len(inode.live)} {hashlib.md5(inode.live).hexdigest()} {names}"

        return {name: shown(inode) for name, inode in inodes.items()}


class Calls:
    """Each method draws a call, applies it to the model, and gives its words, or None."""

    def __init__(self, seed, model):
        self.random, self.model, self.count = random.Random(seed), model, 0

    def new_name(self, beside=None):
        self.count += 1
        folders = [".", *(name for name, _ in self.model.of_type(Folder))]
        folder = PurePosixPath(beside).parent if beside else self.random.choice(folders)
        return str(PurePosixPath(folder, f"n{self.count}"))

    def some(self, kind):
        return self.random.choice(self.model.of_type(kind) or [(None, None)])

    def payload(self, file):
        offset = self.random.choice([len(file.live), self.random.randrange(len(file.live) + 3000)])
        return offset, self.random.choice("abcdefgh"), self.random.choice([2, 100, 700, 9000])

    def journal(self, file, change):
        change(file.live)
        file.journal.append(change)

    def synced_range(self, file, start, end):
        file.sync_range(start, end)
        self.model.commit()

    def create(self, _name, _file):
        name, inode = self.new_name(), self.random.choice([File, File, File, Folder])()
        self.model.set(name, inode)
        if isinstance(inode, Folder):
            self.model.folders.append(inode)
            return "mkdir", name
        if self.random.random() < 0.7:
            return "create", name
        inode.write(0, b"u" * 600)
        return "create_unnamed", name, "u", 600

    def write(self, name, file):
        offset, letter, size = self.payload(file)
        way, flag = self.random.choice(WAYS), None
        if way in ("write", "pwrite") and self.random.random() < 0.3:
            flag, offset = "O_APPEND", len(file.live)
        file.write(offset, letter.encode() * size)
        return "write", name, 0 if flag else offset, letter, size, way, flag

    def write_synced(self, name, file):
        offset, letter, size = self.payload(file)
        way = self.random.choice([("pwrite", "O_SYNC"), ("writev", "O_DSYNC"), ("pwritev_dsync",)])
        file.write(offset, letter.encode() * size)
        self.synced_range(file, offset, offset + size)
        return "write", name, offset, letter, size, *way

    def copy(self, name, file):
        other, origin = self.some(File)
        if origin is file:
            return None
        offset, _, size = self.payload(file)
        if origin.live:
            file.write(offset, origin.live[:size])
        return "copy", name, offset, other, size

    def store(self, name, file):
        offset, _, size = self.payload(file)
        if offset + size > len(file.live):
            return None
        # A letter of its own, as a store that changes nothing cannot be seen.
        self.count += 1
        letter, syncs = chr(ord("A") + self.count % 26), self.random.random() < 0.5
        file.write(offset, letter.encode() * size)
        if syncs:
            self.synced_range(file, offset, offset + size)
        return "store", name, offset, letter, size, syncs

    def resize(self, name, file):
        way = self.random.choice(["truncate", "ftruncate", "open", "fallocate"])
        size = 0 if way == "open" else self.random.randrange(1, len(file.live) + 5000)
        if size > len(file.live) or (way != "fallocate" and size != len(file.live)):
            self.journal(file, resizing(size))
        return "resize", name, size, way

    def punch(self, name, file):
        # Only where all is synced, as a range is then made durable before any write to it.
        if file.is_written:
            return None
        offset, _, size = self.payload(file)
        self.journal(file, zeroing(offset, min(offset + size, len(file.live))))
        return "punch", name, offset, size

    def sync(self, name, file):
        file.sync()
        self.model.commit()
        return "sync", name, self.random.choice(["fsync", "fdatasync"])

    def sync_folder(self, _name, _file):
        name, folder = self.random.choice([(".", self.model.root), *self.model.of_type(Folder)])
        folder.durable = dict(folder.live)
        self.model.commit()
        return "sync", name

    def sync_all(self, _name, _file):
        self.model.sync_all()
        return "sync", ".", "syncfs"

    def link(self, name, file):
        new, is_hard = self.new_name(), self.random.random() < 0.6
        self.model.set(new, file if is_hard else name)
        return "link" if is_hard else "symlink", name, new

    def remove(self, name, _file):
        empty = [name for name, folder in self.model.of_type(Folder) if not folder.live]
        removes_folder = empty and not self.model.is_strict
        self.model.set(empty[0] if removes_folder else name, None)
        return ("rmdir", empty[0]) if removes_folder else ("unlink", name)

    def rename(self, name, file):
        """Under POSIX only within a folder, as the model's folders are synced one by one."""
        is_strict = self.model.is_strict
        other, replaced = self.some(File)
        if replaced is file or (is_strict and os.path.dirname(other) != os.path.dirname(name)):
            other, replaced = self.new_name(name if is_strict else None), None
        exchanges = replaced is not None and self.random.random() < 0.3
        self.model.set(other, file)
        self.model.set(name, replaced if exchanges else None)
        return "exchange" if exchanges else "rename", name, other

    def rename_folder(self, _name, _file):
        name, folder = self.some(Folder)
        if folder is None or self.model.is_strict:
            return None
        self.count += 1
        self.model.set(name, None)
        self.model.set(f"n{self.count}", folder)
        return "rename", name, f"n{self.count}"

    def draw(self):
        weights = {
            self.create: 3,
            self.write: 8,
            self.write_synced: 2,
            self.copy: 1,
            self.store: 3,
            self.resize: 3,
            self.punch: 2,
            self.sync: 3,
            self.sync_folder: 2,
            self.sync_all: 0.3,
            self.link: 1,
            self.remove: 1,
            self.rename: 2,
            self.rename_folder: 1,
        }
        name, file = self.some(File)
        method = self.random.choices(list(weights), list(weights.values()))[0]
        return (method if file else self.create)(name, file)


def random_steps(seed, is_strict):
    model = Model(is_strict)
    calls = Calls(seed, model)
    steps = []
    for _ in range(5):
        for _ in range(2):
            words = list(filter(None, (calls.draw() for _ in range(calls.random.randrange(1, 25)))))
            steps.append(call("each", *words, gives=["ok"] * len(words)))
            # What a crash leaves unsynced is still lost later.
            if calls.random.random() < 0.3:
                steps.append(event("restart"))
        steps.append(call("dump", gives=model.dump()))
        keeps_all = calls.random.random() < 0.2
        model.sync_all() if keeps_all else model.lose_power()
        keep = [{"change": 1, "to": 1_000_000}] if keeps_all else []
        steps += [*reboot(strict=is_strict, keep=keep), call("dump", gives=model.dump())]
    return steps


@pytest.mark.parametrize("is_strict", [False, True], ids=["ext4", "strict"])
def test_a_power_loss_leaves_what_the_model_says(met, tmp_path, is_strict):
    traces = tmp_path / "traces"
    traces.mkdir()
    for seed in range(SEEDS):
        write_trace(traces / f"{seed}.trace.json", random_steps(seed, is_strict))
    met("run", write_system(tmp_path), traces, "--json", "result.json")
    faults = json.loads((tmp_path / "result.json").read_text())["checked"]["faults"]
    assert faults["power_loss"] == 5 * SEEDS and faults["lost_change"] > 5 * SEEDS


# A child's peak starts at its parent's, so the parent must be small, which pytest is not.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def peak_megabytes(folder, *calls):
    """Of the controller, after a node has made the calls 4,000 times."""
    steps = [call("create", "a"), *[call("repeat", 100, *calls)] * 40, *reboot()]
    trace = write_trace(folder / "long.trace.json", steps)
    command = [BUILD / "met-intercept", "run", write_system(folder, timeout="5m"), trace]
    return int(subprocess.check_output([sys.executable, "-S", "-c", MEASURE, *command])) / 1024


@pytest.mark.skipif(IS_SANITIZED, reason="AddressSanitizer keeps freed memory")
def test_memory_grows_only_with_what_is_unsynced(tmp_path):
    # 4,000 of these are 190 MB.
    write = ["write", "a", 0, "x", 50_000]
    replace = [["create", "b"], ["write", "b", 0, "x", 50_000], ["rename", "b", "a"], ["sync", "."]]
    idle = peak_megabytes(tmp_path, ["listdir"])
    assert peak_megabytes(tmp_path, write, ["sync", "a"]) < idle + 10
    assert peak_megabytes(tmp_path, [*write, "pwritev_dsync"]) < idle + 10
    assert peak_megabytes(tmp_path, *replace) < idle + 10
    assert peak_megabytes(tmp_path, write) > idle + 100
