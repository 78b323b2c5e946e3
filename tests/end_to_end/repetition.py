"""Runs a trace again and again. MET_LARGE_TESTS makes that 20 times."""

import json
import os

RUNS = 20 if os.environ.get("MET_LARGE_TESTS") else 2


def same_traffic_each_time(met, folder, *arguments):
    """Requires a pass with no warning, and returns the traffic."""
    first = None
    for run in range(RUNS):
        met("run", *arguments, "--traffic", "traffic.txt", "--json", "result.json")
        assert json.loads((folder / "result.json").read_text())["warnings"] == []
        traffic = (folder / "traffic.txt").read_bytes()
        first = first or traffic
        if traffic != first:
            (folder / "first.txt").write_bytes(first)
            raise AssertionError(
                f"run {run + 1} differs: see first.txt and traffic.txt in {folder}"
            )
    return first.decode()
