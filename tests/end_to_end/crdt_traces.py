"""The traces of a graph file and of a .script file, in the same words, for comparing them.

Nothing here uses the controller's readers, so a mistake in those cannot hide a difference.
A trace is a line of events and a line with the final state, as a .script file has them.
"""

import lzma

from graph_states import read_graph


def script_traces(path):
    with lzma.open(path, "rt") as script:
        lines = [line.strip("; \n") for line in script]
    return int(lines[0]), list(zip(lines[1::2], lines[2::2], strict=True))


def graph_traces(path):
    replicas, states = read_graph(path, event_words, state_words)
    traces = []

    def walk(state, events):
        if not state.transitions:
            (ending,) = set(state.expected)
            traces.append((" ; ".join(events), ending))
        for event, target in state.transitions:
            walk(states[target], [*events, event])

    walk(states[0], [])
    return replicas, traces


def words(*items, separator=" "):
    return separator.join(map(str, items))


def event_words(event):
    if event["event"] == "deliver":
        return words(event["cause"], event["to"], "effect")
    return words(event["number"], event["node"], event["action"], *event.get("arguments", []))


def state_words(state):
    if "unplaced" not in state:
        return queue_words(*state["elements"])
    if state["unplaced"]:
        return "unplaced elements, which no final state has"
    return " ; ".join(map(list_element_words, state["elements"])) or "n"


def queue_words(element=None):
    if element is None:
        return "n n n n"
    entry = [element[field] for field in ("adder", "initial", "increments")]
    removes = words(*element["removes"], separator=",") if any(element["removes"]) else "n"
    return words(*(entry if element["present"] else "nnn"), removes)


def list_element_words(element):
    assert element["present"] or element["adder"] == -1
    stamp = element["stamp"]
    return words(
        element["id"],
        element["adder"],
        element["value"],
        f"{stamp[0]},{stamp[1] - 1}" if stamp else "null",
        words(*element["removes"], separator=","),
    )
