"""Reads what `--json result.json` wrote."""

import json


def answer(result):
    """What must not depend on how the traces were run."""
    kept = [(each["trace"], each["verdict"], each["step"]) for each in result["failures"]]
    return result["traces"], result["failed"], result["failing_digest"], kept[:5]


def result_in(folder, name="result.json"):
    return json.loads((folder / name).read_text())
