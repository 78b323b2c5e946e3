"""The specifications in tla/: against the published models, and then against both servers."""

import json
import shutil
import subprocess
from functools import cache

import pytest
from crdt_systems import (
    LARGE_SETS,
    SMALL_SETS,
    both_servers,
    crdt_redis,
    example_server,
    large,
    sized,
    type_of,
)
from crdt_traces import graph_traces, script_traces
from places import BUILD, ROOT
from specifications import needs_tlc

pytestmark = needs_tlc

MODULES = {"rwf-rpq": "RwfRpq", "rwf-list": "RwfList", "rw-rpq": "RwRpq", "rw-list": "RwList"}


def specification(model, folder=ROOT / "tla"):
    replicas, requests = model.split("-")[-2:]
    module = folder / f"{MODULES[type_of(model)]}.tla"
    return [module, "-c", f"Replicas={replicas}", "-c", f"Requests={requests}"]


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """Makes each model's graph once. Beside it is the model's result, as NAME.json."""
    folder = tmp_path_factory.mktemp("graphs")

    @cache
    def make(model):
        path = folder / f"{model}.graph"
        outputs = ["-o", path, "--json", path.with_suffix(".json")]
        command = [BUILD / "met-intercept", "model", *specification(model), *outputs]
        subprocess.run(command, check=True, timeout=1800)
        return path

    return make


def traces_in(result):
    return json.loads(result.read_text())["traces"]


@pytest.mark.parametrize(
    ("model", "traces"),
    sized(
        {"rwf-rpq-1-10": 9_765_625},
        {
            "rwf-list-1-5": 69_343_957,
            "rwf-rpq-3-3": 883_413,
            "rwf-rpq-2-5": 7_202_312,
            "rwf-list-2-4": 23_639_180,
            "rwf-list-3-3": 5_085_147,
        },
    ),
)
def test_a_model_has_the_published_number_of_traces(graph, model, traces):
    assert traces_in(graph(model).with_suffix(".json")) == traces


@pytest.mark.parametrize(("name", "traces"), sized(SMALL_SETS, LARGE_SETS))
def test_the_paths_of_a_graph_are_the_reference_set(graph, reference_traces, name, traces):
    replicas, paths = graph_traces(graph(name))
    script_replicas, script = script_traces(reference_traces / f"{name}.script.xz")
    assert (replicas, len(paths), len(script)) == (script_replicas, traces, traces)
    for path, trace in zip(sorted(paths), sorted(script), strict=True):
        assert path == trace


@pytest.mark.parametrize("model", ["rwf-list-2-2", "rw-list-2-2"])
def test_tlc_finds_bug_1_in_the_design(met, tmp_path, model):
    done = met("model", *specification(model), "-c", "Bug=1", "-o", "never.graph", status=1)
    assert "Convergence" in done.stdout + done.stderr
    # A server with the same mistake goes through the same diverging states, and a sound one not.
    (counterexample,) = tmp_path.glob("*.trace.json")
    met("run", *example_server(model, bug=1), counterexample)
    met("run", *example_server(model), counterexample, status=1)


@pytest.mark.parametrize(
    ("model", "module", "right", "wrong", "invariant"),
    [
        ("rw-rpq-2-2", "CrdtCausal", "ELSE Drain(", "ELSE (", "NothingWaitsForEver"),
        ("rwf-list-1-2", "CrdtList", ">= 2", ">= 1", "PositionsTrueToInserts"),
        ("rwf-list-2-2", "CrdtList", "+ 1, r>>", "+ 1, 1>>", "PositionsUnique"),
    ],
)
def test_an_invariant_catches_a_broken_design(
    met, tmp_path, model, module, right, wrong, invariant
):
    folder = shutil.copytree(ROOT / "tla", tmp_path / "tla")
    broken = folder / f"{module}.tla"
    broken.write_text(broken.read_text().replace(right, wrong))
    done = met("model", *specification(model, folder), "-o", "never.graph", status=1)
    assert invariant in done.stdout + done.stderr


@both_servers
@pytest.mark.parametrize(
    "model",
    [
        *["rwf-rpq-2-3", "rwf-list-3-2", "rw-rpq-2-3", "rw-list-2-2"],
        *(pytest.param(model, marks=large) for model in [*LARGE_SETS, "rw-rpq-3-3", "rw-rpq-2-4"]),
    ],
)
def test_every_path_of_a_graph_passes(met, tmp_path, graph, system, model):
    met("run", *system(model), graph(model), "--json", "result.json")
    assert traces_in(tmp_path / "result.json") == traces_in(graph(model).with_suffix(".json"))


@pytest.mark.parametrize("model", ["rw-list-2-3", pytest.param("rw-list-3-3", marks=large)])
def test_the_example_server_agrees_on_concurrent_list_updates(met, graph, model):
    met("run", *example_server(model), graph(model), "--cover", "transitions")


@pytest.mark.parametrize("model", ["rwf-list-2-2", "rw-rpq-2-2"])
def test_clients_read_what_the_specification_says(met, model):
    reads = [*specification(model), "--config", ROOT / "tla" / "reads.cfg"]
    met("run", *example_server(model), *reads, "--set", "read=elements")
    met("run", *example_server(model), *reads, status=1)


def test_crdt_redis_does_not_agree_on_them(met, graph):
    """A finding: see crdt-redis-patch/README.md."""
    done = met("run", *crdt_redis("rw-list-2-3"), graph("rw-list-2-3"), status=1)
    assert "stamp" in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("bug", "model"),
    [
        (1, "rwf-list-3-2"),
        (1, "rw-list-2-2"),
        (2, "rw-rpq-2-3"),
        (2, "rw-list-2-3"),
        (4, "rwf-rpq-2-3"),
        (4, "rwf-list-3-2"),
        (5, "rwf-list-1-4"),
        (5, "rw-list-2-3"),
        (6, "rwf-list-3-2"),
        (7, "rwf-list-1-4"),
        (7, "rw-list-1-4"),
    ],
)
def test_a_bug_in_the_example_server_is_found_from_a_graph(met, tmp_path, graph, bug, model):
    options = ["--cover", "transitions", "--out", "failures"]
    met("run", *example_server(model, bug), graph(model), *options, status=1)
    # It is the bug that fails the trace.
    met("run", *example_server(model), next((tmp_path / "failures").glob("*.trace.json")))
