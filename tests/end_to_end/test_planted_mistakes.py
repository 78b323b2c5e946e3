"""bench/mistakes, whose whole run is too long for a test."""

import json
import re
import subprocess
import sys

from places import ROOT, STUCK_SECONDS
from specifications import needs_tlc

LISTED = json.loads((ROOT / "bench" / "mistakes.json").read_text())


def output_of(script, *arguments):
    command = [sys.executable, ROOT / "bench" / script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=STUCK_SECONDS)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_list_is_what_the_rule_draws_from_the_sources():
    without_arguments = [
        {key: value for key, value in mistake.items() if key != "harmless"} for mistake in LISTED
    ]
    assert json.loads(output_of("draw-mistakes")) == without_arguments
    assert len(output_of("mistakes", "--list").splitlines()) == len(LISTED)


def test_the_page_names_each_harmless_mistake():
    page = (ROOT / "docs" / "planted-mistakes.md").read_text()
    rows = re.findall(r"^\| ([\d, ]+) \|", page.partition("## Harmless")[2], re.MULTILINE)
    harmless = [number for number, mistake in enumerate(LISTED, 1) if "harmless" in mistake]
    assert sorted(int(number) for row in rows for number in row.split(",")) == harmless


@needs_tlc
def test_a_planted_mistake_is_caught_where_the_control_passes():
    number = next(
        n for n, mistake in enumerate(LISTED, 1) if mistake["line"].endswith("+= operation.value;")
    )
    assert "rwf_queue.cpp:26 dropped statement: caught on rwf-rpq-2-2" in output_of(
        "mistakes", number
    )
