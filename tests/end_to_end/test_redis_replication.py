"""examples/redis-replication, on Debian's redis-server."""

from places import ROOT

EXAMPLE = ROOT / "examples" / "redis-replication"
SYSTEM = EXAMPLE / "redis.json"
TRACE = EXAMPLE / "stale-read.trace.json"


def test_a_held_write_gives_a_stale_read_and_the_same_traffic_each_time(met, tmp_path):
    for name in ("first.txt", "second.txt"):
        assert "Passed: 1 trace" in met("run", SYSTEM, TRACE, "--traffic", name).stdout
    first = (tmp_path / "first.txt").read_bytes()
    assert b"FULLRESYNC" in first
    assert first == (tmp_path / "second.txt").read_bytes()


def test_the_read_is_stale_only_because_the_write_is_held(met, tmp_path):
    read = '{"event": "request", "number": 4'
    eager = tmp_path / "eager.trace.json"
    eager.write_text(TRACE.read_text().replace(read, '{"event": "settle"}, ' + read))
    output = met("run", SYSTEM, eager, status=1).stdout
    assert "node 2's reply to request 4 is not the expected one" in output
    assert '> "blue"' in output
