"""The traces of a graph file and of a .script file, in the same words, for comparing them.

Nothing here uses the controller's readers, so a mistake in those cannot hide a difference.
A trace is a line of events and a line with the final state, as a .script file has them.
"""

import io
import json
import lzma

GRAPH_START = b"\x89met-graph\r\n\x01"


def script_traces(path):
    with lzma.open(path, "rt") as script:
        lines = [line.strip("; \n") for line in script]
    return int(lines[0]), list(zip(lines[1::2], lines[2::2], strict=True))


def graph_traces(path):
    replicas, endings, transitions = read_graph(path)
    traces = []

    def walk(state, events):
        if not transitions[state]:
            traces.append((" ; ".join(events), endings[state]))
        for event, target in transitions[state]:
            walk(target, [*events, event])

    walk(0, [])
    return replicas, traces


def read_graph(path):
    """By state: its line if all replicas are alike, and its transitions."""
    file = io.BytesIO(path.read_bytes())
    assert file.read(len(GRAPH_START)) == GRAPH_START

    def number():
        byte = file.read(1)[0]
        return byte if byte < 0x80 else byte - 0x80 + 0x80 * number()

    def table(read_entry):
        return [read_entry() for _ in range(number())]

    def common_state():
        number()  # Flags.
        states = {values[index - 1] for index in table(number)}
        return states.pop() if len(states) == 1 else None

    replicas = number()
    events = table(lambda: event_words(json.loads(file.read(number()))))
    values = table(lambda: state_words(json.loads(file.read(number()))))
    expectations = table(common_state)
    endings, transitions, reached = [], [], 1
    for _ in range(number()):
        endings.append(expectations[number()])
        transitions.append([])
        for event, back in table(lambda: (number(), number())):
            transitions[-1].append((events[event], reached - back))
            reached += back == 0
    return replicas, endings, transitions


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
