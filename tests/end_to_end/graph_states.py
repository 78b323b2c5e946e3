"""Reads the final states out of a graph file, without the code that wrote it."""

import io
import json

MAGIC = b"\x89met-graph\r\n"


def final_states(path):
    """For each state with no transition, the nodes' states as one canonical JSON text."""
    file = io.BytesIO(path.read_bytes())
    assert file.read(len(MAGIC)) == MAGIC

    def number():
        byte = file.read(1)[0]
        return byte if byte < 0x80 else byte - 0x80 + (number() << 7)

    def listed(read):
        return [read() for _ in range(number())]

    def document():
        return json.loads(file.read(number()))

    _version, _nodes, _events, values = number(), number(), listed(document), listed(document)
    expectations = listed(lambda: (number(), listed(lambda: values[number() - 1]))[1])
    states = listed(lambda: (number(), listed(lambda: (number(), number()))))
    ends = {expectation for expectation, transitions in states if not transitions}
    return {json.dumps(expectations[end], sort_keys=True) for end in ends}
