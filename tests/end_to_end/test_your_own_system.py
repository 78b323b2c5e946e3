"""The guide's commands give the output that it shows."""

import os
import re
import shlex
import sys
from pathlib import Path

from places import ROOT
from specifications import needs_tlc

GUIDE = (ROOT / "docs" / "your-own-system.md").read_text()


def blocks(language):
    found = re.findall(rf"```{language}\n(.*?)```", GUIDE, re.DOTALL)
    assert found
    return found


@needs_tlc
def test_the_commands(met, tmp_path, monkeypatch):
    # A version manager's python3 is a script that takes long to start.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for block in blocks("console"):
        command, shown = block.split("\n", 1)
        prompt, program, *arguments = shlex.split(command)
        assert (prompt, program) == ("$", "build/met-intercept")
        printed = met(*arguments, status=1 if "FAILED" in shown else 0).stdout
        assert re.search(".*".join(map(re.escape, shown.split("..."))), printed, re.DOTALL), printed


def test_the_excerpts_are_from_the_example():
    for language, name in [("tla", "TwoPhase.tla"), ("jsonc", "system.json")]:
        for excerpt in blocks(language):
            assert excerpt in (ROOT / "examples" / "two-phase-commit" / name).read_text()
