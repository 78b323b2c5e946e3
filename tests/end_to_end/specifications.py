"""Small specifications for the tests of `model`, and the TLCs to run them on."""

import os
import re
from pathlib import Path

import pytest
from places import BUILD, ROOT

MODELS = Path(__file__).parent / "models"
TLC_JAR = Path(os.environ.get("TLA2TOOLS_JAR", BUILD / "tla2tools.jar"))

needs_tlc = pytest.mark.skipif(not TLC_JAR.is_file(), reason="no TLC: set TLA2TOOLS_JAR")

MANUAL = (ROOT / "docs" / "models.md").read_text()
COUNTER, TOGGLE = re.findall(r"```tla\n(.*?)```", MANUAL, re.DOTALL)


def write_counter(folder, *changes, more=""):
    """The manual's counter, as servers/adder.py implements it, with each (old, new) replaced."""
    text = COUNTER.replace("[count |->", "[total |->").replace("====", more + "\n====")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path = folder / "Counter.tla"
    path.write_text(text)
    return path


def write_small(folder, next_state, init="x = 0", more="", config=None):
    """One variable, x, which is also the state of the one node."""
    path = folder / "Small.tla"
    path.write_text(
        f"""---- MODULE Small ----
EXTENDS Integers, TLC, Met
VARIABLE x
Init == {init} /\\ metEvent = MetStart
Go(new) == x' = new /\\ metEvent' = MetRequest(0, 1, "Go", <<new>>, MetUnchecked)
Next == {next_state}
MetNodes == 1
MetState(node) == x
{more}
====
"""
    )
    if config is not None:
        path.with_suffix(".cfg").write_text(config)
    return path
