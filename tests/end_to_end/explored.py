"""Reads and checks what `explore` leaves behind."""

import json

from results import result_in

SAVING = ("--json", "result.json", "--out", "out")


def saved_failure(folder):
    """The path and the document of the shortest failure."""
    path = folder / result_in(folder)["failures"][0]["file"]
    return path, json.loads(path.read_text())


def kinds_in(document):
    return [step["event"] for step in document["steps"]]


def assert_reproduces(met, folder, system, *options):
    path, document = saved_failure(folder)
    met("run", system, path, "--json", "again.json", *options, status=1)
    (again,) = result_in(folder, "again.json")["failures"]
    for key in ("verdict", "step", "summary"):
        assert again[key] == document["failure"][key]
