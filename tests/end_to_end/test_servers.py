"""The examples of real servers: each holds a message back, sees the effect, and releases it."""

import pytest
from places import ROOT
from repetition import same_traffic_each_time

EXAMPLES = ROOT / "examples"
# With the part of the trace that holds a message, and what would not hold it.
SCENARIOS = {
    "redis-cluster/meet-and-cut-off": ('"advance"', '"run"'),
    "mosquitto/bridge": ('"advance"', '"run"'),
    "nats/route": ('"advance"', '"run"'),
    "python/concurrent-writes": ('"deliver", "cause": 1, "to": 3', '"settle"'),
    "etcd/majority": ('"deliver", "cause": 3, "from": 1, "to": 2', '"settle"'),
    "zookeeper/election-and-write": ('"advance", "for": "1s", "ex', '"run", "for": "1s", "ex'),
}
# Their own tests, or their checks, show what holding a message does.
OTHERS = {
    "redis-sentinel/failover": "sentinel.json",
    "yjs/concurrent-edits": "yjs.json",
    "nats/jetstream": "jetstream.json",
}


def files_of(scenario):
    trace = EXAMPLES / f"{scenario}.trace.json"
    return trace.with_name(OTHERS.get(scenario, "system.json")), trace


@pytest.mark.parametrize("scenario", [*SCENARIOS, *OTHERS])
def test_the_scenario_passes_with_the_same_traffic_each_time(met, tmp_path, scenario, busy_cores):
    same_traffic_each_time(met, tmp_path, *files_of(scenario))


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_effect_comes_from_holding_the_message(met, tmp_path, scenario):
    system, trace = files_of(scenario)
    holding, delivering = SCENARIOS[scenario]
    assert holding in trace.read_text()
    (tmp_path / "eager.trace.json").write_text(trace.read_text().replace(holding, delivering, 1))
    met("run", system, "eager.trace.json", status=1)
