"""Small `.script` sets, with expected states worked out here."""

import itertools

from places import ROOT

QUEUE = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
REQUESTS = ["Add 10", "Add 20", "Inc -3", "Inc 4", "Rmv"]


def queue_traces(length):
    """Every sequence of requests at replica 1 of 2, with the messages delivered newest first."""
    for requests in itertools.product(REQUESTS, repeat=length):
        events, deliveries, entry, removes = [], [], None, 0
        for number, request in enumerate(requests, 1):
            events.append(f"{number} 1 {request}")
            action, _, amount = request.partition(" ")
            if (action == "Add") == (entry is not None):
                continue
            deliveries.insert(0, f"{number} 2 effect")
            if action == "Add":
                entry = [int(amount), 0]
            elif action == "Inc":
                entry[1] += int(amount)
            else:
                entry, removes = None, removes + 1
        state = f"1 {entry[0]} {entry[1]}" if entry else "n n n"
        yield " ; ".join(events + deliveries), f"{state} {f'{removes},0' if removes else 'n'}"


def queue_script(length, wrong=()):
    """The text of a set, in which the traces numbered in `wrong` expect what cannot be."""
    lines = ["2"]
    for number, (events, state) in enumerate(queue_traces(length), 1):
        lines += [events, "2 99 0 n" if number in wrong else state]
    return "\n".join(lines) + "\n"
