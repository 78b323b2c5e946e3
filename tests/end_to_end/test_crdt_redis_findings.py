"""The traces in crdt-redis-patch/findings/ show what its README says they do."""

from crdt_systems import crdt_redis, example_server
from places import ROOT

FINDINGS = ROOT / "crdt-redis-patch" / "findings"


def test_concurrent_updates_leave_the_causal_list_with_different_values(met):
    trace = FINDINGS / "rw-list-updates.trace.json"
    met("run", *example_server("rw-list-2-4"), trace)
    done = met("run", *crdt_redis("rw-list-2-4"), trace, status=1)
    assert "node 2 differs from node 1 at /elements/0/value" in done.stdout


def test_an_update_that_overtakes_its_insert_leaves_the_length_too_low(met):
    trace = FINDINGS / "rwf-list-length.trace.json"
    done = met("run", *crdt_redis("rwf-list-2-2"), trace, status=1)
    assert "node 2's reply to request 4" in done.stdout
