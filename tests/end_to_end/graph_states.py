"""Reads a graph file, without the code that wrote it."""

import io
import json
from typing import NamedTuple

GRAPH_START = b"\x89met-graph\r\n\x01"


class State(NamedTuple):
    # By node.
    expected: list
    # Each is an event and the number of a state.
    transitions: list


def read_graph(path, event_as=lambda event: event, value_as=lambda value: value):
    """The number of nodes, and the states. Each event and value is converted once."""
    file = io.BytesIO(path.read_bytes())
    assert file.read(len(GRAPH_START)) == GRAPH_START

    def number():
        byte = file.read(1)[0]
        return byte if byte < 0x80 else byte - 0x80 + 0x80 * number()

    def table(read_entry):
        return [read_entry() for _ in range(number())]

    def expectation():
        number()  # Flags.
        return [values[index] for index in table(number)]

    nodes = number()
    events = table(lambda: event_as(json.loads(file.read(number()))))
    values = [None, *table(lambda: value_as(json.loads(file.read(number()))))]
    expectations = table(expectation)
    states, reached = [], 1
    for _ in range(number()):
        states.append(State(expectations[number()], []))
        for event, back in table(lambda: (number(), number())):
            states[-1].transitions.append((events[event], reached - back))
            reached += back == 0
    return nodes, states


def final_states(path):
    """For each state with no transition, the nodes' states as one canonical JSON text."""
    _, states = read_graph(path)
    return {json.dumps(state.expected, sort_keys=True) for state in states if not state.transitions}
