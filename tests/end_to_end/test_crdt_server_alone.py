"""The example server as an ordinary program: real loopback TCP, and no preload."""

import json
import random
import socket
import subprocess
import time
from contextlib import ExitStack

import pytest
from places import BUILD

SERVER = BUILD / "crdt-server"
TYPES = ["rwf-rpq", "rwf-list", "rw-rpq", "rw-list"]
# Only ends a test that is stuck.
STUCK_SECONDS = 60


class Refused(str):
    """A RESP error."""


def encode(*words):
    return f"*{len(words)}\r\n{''.join(bulk(str(word)) for word in words)}".encode()


def bulk(word):
    return f"${len(word)}\r\n{word}\r\n"


class Client:
    def __init__(self, port):
        self.port = port
        self.socket = socket.create_connection(("127.0.0.1", port), STUCK_SECONDS)
        self.input = self.socket.makefile("rb")

    def close(self):
        self.input.close()
        self.socket.close()

    def send(self, *words):
        self.socket.sendall(encode(*words))

    def read(self):
        line = self.input.readline().decode()
        assert line, "the server closed the connection"
        kind, text = line[0], line[1:-2]
        if kind == "*":
            return [self.read() for _ in range(int(text))]
        if kind == "$":
            return self.input.read(int(text) + 2)[:-2].decode()
        return {"+": str, "-": Refused, ":": int}[kind](text)

    def ask(self, *words):
        self.send(*words)
        return self.read()

    def state(self):
        return json.loads(self.ask("inspect"))


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def connect(cleanup):
    def connect_to(port):
        client = Client(port)
        cleanup.callback(client.close)
        return client

    return connect_to


@pytest.fixture
def start(cleanup, connect):
    """Starts the replica that follows those on the ports `earlier`, and returns a client of it."""

    def start_replica(type_name, replicas=1, earlier=(), port=0):
        command = [SERVER, "--type", type_name, "--port", str(port)]
        command += ["--replicas", str(replicas), "--replica", str(len(earlier) + 1)]
        for earlier_port in earlier:
            command += ["--peer", f"127.0.0.1:{earlier_port}"]
        server = cleanup.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        cleanup.callback(server.kill)
        return connect(int(server.stdout.readline().rpartition(":")[2]))

    return start_replica


def await_element(client, element):
    deadline = time.monotonic() + STUCK_SECONDS
    while isinstance(client.ask("get", element), Refused):
        assert time.monotonic() < deadline, f"{element} did not arrive"


def add(type_name, element, value):
    return ("add", element, value) if "rpq" in type_name else ("insert", "head", element, value)


def random_request(type_name, chance, replica):
    """Each replica inserts ids of its own, as a list requires, and edits everyone's."""
    value = chance.randint(-99, 99)
    if "rpq" in type_name:
        element = chance.choice("abcd")
        return chance.choice(
            [("add", element, value), ("increase", element, value), ("remove", element)]
        )
    element = f"{chance.randrange(4)}.{chance.randrange(6)}"
    new = f"{replica}.{chance.randrange(6)}"
    return chance.choice(
        [
            ("insert", chance.choice(["head", element]), new, value),
            ("readd", element, value),
            ("update", element, value),
            ("remove", element),
        ]
    )


@pytest.mark.parametrize("type_name", TYPES)
def test_replicas_converge_after_concurrent_writes(start, type_name):
    chance = random.Random(1)
    clients = []
    accepted = 0
    for _ in range(30):
        # Later replicas join while the others are being written to.
        if len(clients) < 4:
            clients.append(start(type_name, 4, [client.port for client in clients]))
        for replica, client in enumerate(clients):
            burst = [encode(*random_request(type_name, chance, replica)) for _ in range(20)]
            client.socket.sendall(b"".join(burst))
        accepted += sum(client.read() == "OK" for client in clients for _ in range(20))
    assert accepted > 500

    # TCP keeps order, so once a replica's last write has arrived, so have its others.
    for replica, client in enumerate(clients):
        assert client.ask(*add(type_name, f"last{replica}", 0)) == "OK"
    for client in clients:
        for replica in range(len(clients)):
            await_element(client, f"last{replica}")
    assert [client.state() for client in clients[1:]] == [clients[0].state()] * 3


def test_a_replica_dials_again_until_its_peer_listens(start):
    with socket.socket() as reserved:
        # Bound but not listening: connections are refused, and the port stays ours.
        reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        reserved.bind(("127.0.0.1", 0))
        port = reserved.getsockname()[1]
        second = start("rwf-rpq", 2, [port])
        assert second.ask("add", "e", 7) == "OK"
        first = start("rwf-rpq", 2, port=port)
    await_element(first, "e")
    assert first.state() == second.state()


def test_a_queue_lists_its_elements_by_priority(start):
    client = start("rw-rpq")
    for request in ["add a 1", "add b 5", "add c 3", "increase a 9", "remove c"]:
        assert client.ask(*request.split()) == "OK"
    assert client.ask("elements") == [["a", 10], ["b", 5]]


def test_a_readded_element_returns_to_its_place(start):
    client = start("rwf-list")
    for request in ["insert head a 1", "insert a c 3", "insert a b 2", "remove b", "update c 4"]:
        assert client.ask(*request.split()) == "OK"
    assert client.ask("elements") == [["a", 1], ["c", 4]]
    assert client.ask("readd", "b", 5) == "OK"
    assert client.ask("elements") == [["a", 1], ["b", 5], ["c", 4]]


@pytest.mark.parametrize("type_name", TYPES)
def test_reset_leaves_no_mark_on_state_or_messages(start, connect, type_name):
    client = start(type_name, 2)
    peer = connect(client.port)
    peer.send("peer", 2)

    def observe():
        empty = client.state()
        assert client.ask(*add(type_name, "e", 1)) == "OK"
        assert client.ask("remove", "e") == "OK"
        return empty, peer.read(), peer.read(), client.state()

    first = observe()
    assert client.ask("reset") == "OK"
    assert observe() == first


def test_commands_may_be_split_anywhere_and_replies_may_back_up(start):
    client = start("rwf-rpq")
    client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    for byte in encode("add", "e", 1):
        client.socket.sendall(bytes([byte]))
    assert client.read() == "OK"
    for element in range(200):
        assert client.ask("add", element, 1) == "OK"
    state = client.ask("inspect")
    # Some 17 MB of replies, which no socket buffer holds.
    client.socket.sendall(encode("inspect") * 1000)
    client.socket.shutdown(socket.SHUT_WR)
    assert client.input.read() == bulk(state).encode() * 1000


@pytest.mark.parametrize(
    "request_text",
    ["add e", "add e x", "add e 2147483648", 'add " 1', "insert head e 1", "nothing"],
)
def test_a_bad_request_is_refused_and_changes_nothing(start, request_text):
    client = start("rwf-rpq")
    assert isinstance(client.ask(*request_text.split()), Refused)
    assert client.state() == {"elements": []}


@pytest.mark.parametrize(
    "broken",
    [
        b"add e 1\r\n",
        b"*0\r\n",
        b"*1\r\n$-1\r\n",
        b"*1\r\n$1\r\nabc",
        encode("peer", 3),
        encode("peer", 2) + encode("add", "e", 1, 3, "0,0", 0, ""),
        encode("peer", 2) + encode("add", "e", 1, 2, "0", 0, ""),
    ],
)
def test_breaking_the_protocol_closes_only_that_connection(start, connect, broken):
    client = start("rwf-rpq", 2)
    other = connect(client.port)
    other.socket.sendall(broken)
    assert other.input.read() in (b"", b"-ERR protocol error\r\n")
    assert client.state() == {"elements": []}


@pytest.mark.parametrize(
    "options", ["", "--type set", "--type rw-rpq --bug 3", "--type rw-rpq --replicas 2 --replica 2"]
)
def test_bad_options_print_the_usage(options):
    done = subprocess.run(
        [SERVER, *options.split()], capture_output=True, text=True, timeout=STUCK_SECONDS
    )
    assert done.returncode == 2
    assert "usage:" in done.stderr
