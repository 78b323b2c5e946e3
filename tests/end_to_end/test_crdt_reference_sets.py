"""Both servers against the traces of the original specifications."""

import json
import lzma

import pytest
from crdt_systems import LARGE_SETS, SMALL_SETS, both_servers, sized


@both_servers
@pytest.mark.parametrize(("name", "traces"), sized(SMALL_SETS, LARGE_SETS))
def test_every_trace_of_the_set_passes(met, tmp_path, reference_traces, system, name, traces):
    met("run", *system(name), reference_traces / f"{name}.script.xz", "--json", "result.json")
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["traces"], result["failed"]) == (traces, 0)


@both_servers
@pytest.mark.parametrize(
    ("bug", "name"),
    [(4, "rwf-rpq-2-3"), (5, "rwf-list-1-3"), (6, "rwf-list-2-2"), (7, "rwf-list-1-4")],
)
def test_a_bug_fails_its_set(met, tmp_path, reference_traces, system, bug, name):
    script = reference_traces / f"{name}.script.xz"
    met("run", *system(name, bug), script, "--out", "failures", status=1)
    failure = next((tmp_path / "failures").glob("*.trace.json"))
    # It is the bug that fails the trace.
    met("run", *system(name, bug), failure, status=1)
    met("run", *system(name), failure)


@both_servers
def test_one_changed_value_gives_one_failure(met, tmp_path, reference_traces, system):
    name = "rwf-rpq-2-3"
    script = lzma.decompress((reference_traces / f"{name}.script.xz").read_bytes()).decode()
    (tmp_path / "changed.script").write_text(script.replace("\n2 20 4 n", "\n2 20 5 n", 1))
    met("run", *system(name), "changed.script", "--keep-going", "--json", "result.json", status=1)
    result = json.loads((tmp_path / "result.json").read_text())
    assert (result["traces"], result["failed"]) == (SMALL_SETS[name], 1)
