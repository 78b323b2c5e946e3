"""examples/yjs, on Node."""

from places import ROOT

EXAMPLE = ROOT / "examples" / "yjs"
SYSTEM = EXAMPLE / "yjs.json"
TRACE = EXAMPLE / "concurrent-edits.trace.json"


def test_concurrent_edits_merge_when_they_are_released(met):
    assert "Passed: 1 trace" in met("run", SYSTEM, TRACE).stdout


def test_the_texts_differ_only_because_the_updates_are_held(met, tmp_path):
    eager = tmp_path / "eager.trace.json"
    eager.write_text(TRACE.read_text().replace('"event": "check"', '"event": "settle"'))
    output = met("run", SYSTEM, eager, status=1).stdout
    assert "wrong state at step 6" in output
    assert '"hats"' in output


def test_no_divergence_within_small_bounds(met):
    output = met("explore", SYSTEM, "--strategy", "exhaustive", "--requests", 2, "--jobs", 1).stdout
    assert "Covered fully: every schedule on 3 nodes with up to 2 requests." in output


def test_no_divergence_with_duplicated_updates(met):
    options = ("--strategy", "random", "--samples", 200, "--faults", "duplicate", "--jobs", 1)
    assert "200 random schedules" in met("explore", SYSTEM, *options).stdout
