"""Reads what `--json result.json` wrote."""

import json


def result_in(folder, name="result.json"):
    return json.loads((folder / name).read_text())
