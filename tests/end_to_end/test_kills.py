"""The controller, a node or a keeper is killed at a random instant, again and again."""

import json
import os
import random
import shutil
import signal
import subprocess
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

import pytest
from places import BUILD, STUCK_SECONDS
from processes import await_end_of_all, handle_of, processes_marked
from queue_sets import QUEUE, queue_script
from results import answer, result_in

# For each of the four tests.
KILLS = 150 if os.environ.get("MET_LARGE_TESTS") else 8
PROGRAMS = {"node": "crdt-server", "keeper": "met-keeper"}


class Trial:
    """A run that restarts its nodes often, with more failures than it keeps, far apart."""

    def __init__(self, folder, method):
        self.folder = folder
        self.scratch = folder / "tmp"
        self.scratch.mkdir()
        self.mark = f"TMPDIR={self.scratch}"
        system = QUEUE.read_text().replace('"restart_every": 10000000', '"restart_every": 100')
        assert system != QUEUE.read_text()
        (folder / "system.json").write_text(system)
        (folder / "set.script").write_text(queue_script(5, wrong=range(100, 3125, 250)))
        self.command = [BUILD / "met-intercept", "run", "system.json", "set.script", *method]
        self.command += ["--keep-going", "--max-kept", "8", "--jobs", "2", "--resume"]
        self.command += ["--json", "result.json", "--junit", "junit.xml", "--out", "out"]
        self.command += ["--checkpoint", "checkpoint.json"]

    def start(self):
        with (self.folder / "output.txt").open("w") as output:
            environment = {**os.environ, "TMPDIR": str(self.scratch)}
            return subprocess.Popen(
                self.command, cwd=self.folder, env=environment, stdout=output, stderr=output
            )

    def output(self):
        return (self.folder / "output.txt").read_text()

    def kill_one(self, program, chance):
        """False if none of that name was running."""
        processes = processes_marked(self.mark)
        chance.shuffle(processes)
        for process in processes:
            if (handle := handle_of(process, self.mark)) is None:
                continue
            with os.fdopen(handle), suppress(OSError):
                if Path(f"/proc/{process}/comm").read_text().strip() == program:
                    signal.pidfd_send_signal(handle, signal.SIGKILL)
                    return True
        return False

    def assert_nothing_is_left_or_half_written(self):
        await_end_of_all(self.mark)
        # A process shows no environment for the instant in which it executes a program.
        stuck = time.monotonic() + STUCK_SECONDS
        while any(self.scratch.iterdir()) and time.monotonic() < stuck:
            await_end_of_all(self.mark)
        assert list(self.scratch.iterdir()) == []
        for path in self.folder.rglob("*"):
            if ".json" in path.suffixes and path.name != "system.json":
                assert json.loads(path.read_text())["version"] == 1
            elif ".xml" in path.suffixes:
                ElementTree.parse(path)
            elif ".html" in path.suffixes:
                assert path.read_text().rstrip().endswith("</html>")

    def whole_answer(self):
        result = result_in(self.folder)
        assert result["ending"] == "complete"
        assert all((self.folder / each["file"]).exists() for each in result["failures"])
        assert not (self.folder / "checkpoint.json").exists()
        shutil.rmtree(self.folder / "out")
        return answer(result)


@pytest.mark.parametrize("method", [[], ["--stepwise"]], ids=["shared", "stepwise"])
@pytest.mark.parametrize(
    "victims", [["controller"], ["node", "node", "node", "keeper"]], ids=["controller", "nodes"]
)
def test_a_kill_leaves_nothing_and_changes_no_answer(tmp_path, victims, method):
    trial = Trial(tmp_path, method)
    began = time.monotonic()
    assert trial.start().wait(STUCK_SECONDS) == 1
    length = time.monotonic() - began
    expected = trial.whole_answer()
    assert expected[:2] == (3125, 13)

    chance = random.Random(1)
    kills = Counter()
    while kills.total() < KILLS:
        victim = chance.choice(victims)
        running = trial.start()
        # The instant of the kill. Early ones, at which processes start, are the likelier.
        with suppress(subprocess.TimeoutExpired):
            running.wait(length * chance.random() ** 2)
        if victim == "controller":
            running.kill()
        was_hit = victim != "controller" and trial.kill_one(PROGRAMS[victim], chance)
        status = running.wait(STUCK_SECONDS)
        trial.assert_nothing_is_left_or_half_written()
        if status == 1:
            assert trial.whole_answer() == expected, trial.output()
        elif victim == "controller":
            assert status == -signal.SIGKILL, trial.output()
        else:
            assert (status, was_hit) == (3, True), trial.output()
            assert "killed" in result_in(tmp_path)["error"]
        if was_hit or status == -signal.SIGKILL:
            kills[victim, status] += 1

    assert trial.start().wait(STUCK_SECONDS) == 1
    assert trial.whole_answer() == expected
    print("kills by victim and exit status:", dict(kills))
