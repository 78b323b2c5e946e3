"""The two servers of the replicated types, as arguments for met-intercept."""

import os
from pathlib import Path

import pytest
from places import ROOT

large = pytest.mark.skipif(
    not os.environ.get("MET_LARGE_TESTS"), reason="takes minutes: set MET_LARGE_TESTS=1"
)

# A set is named TYPE-REPLICAS-REQUESTS, like the model that it came from.
SMALL_SETS = {
    "rwf-rpq-3-2": 2_241,
    "rwf-rpq-2-3": 4_080,
    "rwf-list-2-2": 1_188,
    "rwf-list-3-2": 6_660,
    "rwf-list-1-3": 12_167,
}
LARGE_SETS = {
    "rwf-rpq-2-4": 150_164,
    "rwf-rpq-3-3": 883_413,
    "rwf-list-2-3": 137_872,
    "rwf-list-1-4": 810_000,
}


def sized(small, large_ones):
    """Test parameters from two dictionaries, of which the second runs only when asked for."""
    return [*small.items(), *(pytest.param(*item, marks=large) for item in large_ones.items())]


def type_of(model):
    return model.rsplit("-", 2)[0]


def example_server(model, bug=0):
    return [ROOT / "examples" / "crdt-server" / f"{type_of(model)}.json", "--set", f"bug={bug}"]


def crdt_redis(model, bug=0):
    """A server with a bug's fix reverted is the program of the same name with "-bugN" added."""
    if not os.environ.get("MET_CRDT_REDIS"):
        pytest.skip("no CRDT-Redis: set MET_CRDT_REDIS to a patched redis-server")
    server = Path(os.environ["MET_CRDT_REDIS"] + (f"-bug{bug}" if bug else "")).absolute()
    if bug and not server.exists():
        pytest.skip(f"no CRDT-Redis with bug {bug} at {server}")
    return [ROOT / "crdt-redis-patch" / f"{type_of(model)}.json", "--set", f"server={server}"]


both_servers = pytest.mark.parametrize("system", [example_server, crdt_redis])
