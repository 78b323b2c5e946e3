"""Runs a trace again and again. MET_LARGE_TESTS makes that 20 times."""

import json
import os

RUNS = 20 if os.environ.get("MET_LARGE_TESTS") else 2
# Their environments are of one size, so that a program's stack lies at the same address.
WAYS_IN = {
    "fast": {"MET_TRAP_ALL": "0", "MET_REAL_THREADS": "0"},
    "plain": {"MET_TRAP_ALL": "1", "MET_REAL_THREADS": "1"},
}


def same_traffic_each_time(met, folder, *arguments):
    """Requires a pass with no warning, with and without short cuts. Returns the traffic."""
    first = None
    for run in range(RUNS):
        environment = os.environ | WAYS_IN["plain" if run % 2 else "fast"]
        met("run", *arguments, "--traffic", "traffic.txt", "--json", "result.json", env=environment)
        assert json.loads((folder / "result.json").read_text())["warnings"] == []
        traffic = (folder / "traffic.txt").read_bytes()
        first = first or traffic
        if traffic != first:
            (folder / "first.txt").write_bytes(first)
            raise AssertionError(
                f"run {run + 1} differs: see first.txt and traffic.txt in {folder}"
            )
    return first.decode()
