"""Past a limit, each reader of the model layer refuses under a cap on memory and CPU time."""

import lzma

import pytest
from adder import write_system
from caps import MB, capped_at, needs_caps
from specifications import needs_tlc, write_counter

MODEL = {"nodes": 1, "state": "${x}", "events": {"Go": {"event": "check"}}}
GRAPH = b"\x89met-graph\r\n\x01"
FIRST_STATE = b"State 1: <Initial predicate>\n"
DOT = b'digraph G {\n1 [label="x = %s",style = filled]\n}'

pytestmark = needs_caps


def number(value):
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + number(value >> 7)


def followed_by_gigabytes(start, byte):
    """Streams of xz may be joined, so one small one stands for much."""
    return lzma.compress(start) + lzma.compress(byte * (4 * MB), preset=0) * 2000


def numbered(pattern, count):
    return b"".join(pattern % n for n in range(1, count + 1))


TOO_MUCH = {
    "events": (lambda: GRAPH + b"\1" + number(1 << 40), "over the limit of 500,000,000"),
    "text": (lambda: GRAPH + b"\1\1" + number(1 << 40), "over the limit of 256 MiB"),
    "promised states": (lambda: GRAPH + b"\1\0\0\1\0\0" + number(499_999_999), "cut short"),
    "zeros": (lambda: followed_by_gigabytes(GRAPH, b"\0"), "corrupt"),
    "zeros as expectations": (
        lambda: followed_by_gigabytes(GRAPH + b"\1\0\0" + number(499_999_999), b"\0"),
        "corrupt",
    ),
    "deep value in a graph": (lambda: GRAPH + b"\1\0\1" + number(9999) + b"[" * 9999, "200 deep"),
    "deep ITF": (lambda: b'{"states": [{"x": ' + b'{"#set": [' * 100_000, "200 deep"),
    "deep TLC JSON": (lambda: b'{"state": ' + b"[" * MB, "200 deep"),
    "ITF variables": (
        lambda: b'{"states": [{' + numbered(b'"x%d": 0,', 100_000) + b'"x": 0}]}',
        "at most 1,000 variables",
    ),
    "deep state": (lambda: FIRST_STATE + b"x = " + b"<<" * MB, "deeper than 190"),
    "interval": (lambda: FIRST_STATE + b"x = 1..1000000000", "at most 100,000 members"),
    "intervals of many variables": (
        lambda: FIRST_STATE + numbered(b"/\\ x%d = 1..99999\n", 999),
        "at most 100,000 members",
    ),
    "intervals of many states": (
        lambda: numbered(b"State %d: <Go>\nx = 1..99999\n", 10_000),
        "at most 1,000,000 members",
    ),
    "variables": (
        lambda: FIRST_STATE + numbered(b"/\\ x%d = 1\n", 100_000),
        "at most 1,000 variables",
    ),
    "endless state": (
        lambda: followed_by_gigabytes(FIRST_STATE + b"x = {", b"\n"),
        "at most 4 MiB",
    ),
    "deep dot": (lambda: DOT % (b"{" * MB), "deeper than 190"),
    "interval in dot": (lambda: DOT % b"1..1000000000", "at most 100,000 members"),
    "large dot state": (lambda: DOT % (b"{" + b"1," * 4 * MB), "at most 4 MiB"),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_an_input_past_a_limit_is_refused(met, tmp_path, name):
    make, said = TOO_MUCH[name]
    (tmp_path / "input").write_bytes(make())
    done = met(
        "run", write_system(tmp_path, model=MODEL), "input", status=2, preexec_fn=capped_at(512)
    )
    assert "input:" in done.stderr
    assert said in done.stderr


HEADER = b"---- MODULE Counter ----\n"
LARGE_SOURCES = {
    "module": ("tla", lambda: followed_by_gigabytes(HEADER, b"("), "at most 4 MiB"),
    "configuration": ("cfg", lambda: followed_by_gigabytes(b"INIT", b" "), "at most 4 MiB"),
    "names": ("tla", lambda: HEADER + b"CONSTANTS " + numbered(b"c%d,", 100_000), "1,000 names"),
    "open brackets": ("tla", lambda: HEADER + b"f(a," * (MB // 2), "must extend Met"),
    "open set": ("cfg", lambda: b"CONSTANT f(" + b"{" * (2 * MB), "needs ="),
}


@needs_tlc
@pytest.mark.parametrize("name", LARGE_SOURCES)
def test_a_huge_module_or_configuration_is_refused(met, tmp_path, name):
    suffix, make, said = LARGE_SOURCES[name]
    specification = write_counter(tmp_path)
    specification.with_suffix(f".{suffix}").write_bytes(make())
    assert (
        said
        in met("model", specification, "--check-only", status=2, preexec_fn=capped_at(512)).stderr
    )
