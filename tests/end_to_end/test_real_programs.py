"""Servers that need more of Linux than sockets and a clock, run as their packages have them."""

import getpass
import json
import os
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta

from adder import write_trace
from go_examples import require_go_example
from places import BUILD, ROOT
from repetition import same_traffic_each_time

PACKAGES = BUILD / "packages"
LIBRARIES = PACKAGES / "usr/lib/x86_64-linux-gnu"
ENVIRONMENT = {
    "PATH": f"{PACKAGES}/usr/sbin:{PACKAGES}/usr/bin:{os.environ['PATH']}:/usr/sbin",
    "LD_LIBRARY_PATH": str(LIBRARIES),
}
POSTGRESQL = ROOT / "examples/postgresql"


def write_system(folder, **settings):
    path = folder / "system.json"
    path.write_text(json.dumps({"environment": ENVIRONMENT, **settings}))
    return path


def request(node, *words, **expected):
    return {"event": "request", "node": node, "send": list(words), **expected}


def run_for(duration):
    return {"event": "run", "for": duration}


def test_haproxy_obeys_its_admin_socket(met, tmp_path, busy_cores):
    configuration = """
        global
          stats socket ${folder}/admin.sock level admin
        defaults
          mode http
          timeout connect 1s
          timeout client 30s
          timeout server 30s
        listen front
          bind :8000
          server back 127.0.0.1:8001 check
        listen inner
          bind 127.0.0.1:8001
          http-request return status 200
    """
    # It passes each line on to the other node's socket file, and answers with one line.
    admin = """
import socket, socketserver
class Handler(socketserver.StreamRequestHandler):
    def handle(self):
        for line in self.rfile:
            with socket.socket(socket.AF_UNIX) as proxy:
                proxy.connect("../node1/admin.sock")
                proxy.sendall(line)
                self.wfile.write(b" ".join(proxy.makefile("rb").read().split()) + b"\\n")
socketserver.TCPServer(("", 8000), Handler).serve_forever()
"""
    nodes = [
        {
            "command": "haproxy -f proxy.cfg",
            "files": {"proxy.cfg": configuration.rstrip()},
            "client": "http",
        },
        {"command": [sys.executable, "-c", admin], "client": "lines"},
    ]
    system = write_system(tmp_path, port=8000, nodes=nodes)
    trace = write_trace(
        tmp_path,
        request(1, "GET", "/", reply_must=[{"at": "/status", "equals": 200}]),
        request(2, "disable server front/back"),
        run_for("3s"),
        request(1, "GET", "/", reply_must=[{"at": "/status", "equals": 503}]),
        request(2, "show info; show stat", reply_must=[{"at": "", "contains": "MAINT"}]),
        run_for("3s"),
    )
    same_traffic_each_time(met, tmp_path, system, trace)


def test_the_static_raft_server_repeats(met, tmp_path, busy_cores):
    require_go_example("raft-kv-static")
    assert b"ld-linux" not in (BUILD / "raft-kv-static").read_bytes()[:4096]
    system = tmp_path / "system.json"
    example = (ROOT / "examples/raft-kv/system.json").read_text()
    system.write_text(example.replace("/raft-kv", "/raft-kv-static"))
    writes = [request(node, "PUT", "/kv/a", "1") for node in (1, 2, 3)]
    faults = [{"event": "crash", "node": 1}, run_for("10s"), {"event": "restart", "node": 1}]
    trace = write_trace(
        tmp_path,
        run_for("10s"),
        *writes,
        run_for("1s"),
        *faults,
        run_for("10s"),
        request(2, "PUT", "/kv/a", "2", reply_must=[{"at": "/status", "differs": 500}]),
        run_for("5s"),
    )
    assert "200 OK" in same_traffic_each_time(met, tmp_path, system, trace)


def test_a_certificate_is_verified_against_the_start_time(met, tmp_path, busy_cores):
    require_go_example("go-tls")
    files = [ROOT / "examples/go-tls" / name for name in ("system.json", "copy.trace.json")]
    tomorrow = datetime.now(UTC).date() + timedelta(days=1)
    same_traffic_each_time(met, tmp_path, *files, "--start-time", tomorrow)
    met("run", *files, "--traffic", "early.txt", status=1)
    assert "not yet valid" in (tmp_path / "early.txt").read_text()


def test_postgresql_repeats_through_a_base_backup_and_a_promotion(met, tmp_path, busy_cores):
    files = POSTGRESQL / "system.json", POSTGRESQL / "promotion.trace.json"
    assert "BASE_BACKUP" in same_traffic_each_time(met, tmp_path, *files)


def test_explore_finds_a_stale_read_on_a_replica_of_postgresql(met, tmp_path):
    arguments = ["--budget", "5m", "--shrink-budget", "1s", "--json", "result.json"]
    met("explore", POSTGRESQL / "workload.json", *arguments, status=1)
    [failure] = json.loads((tmp_path / "result.json").read_text())["failures"]
    assert "not linearizable" in failure["summary"]


def test_mariadb_repeats(met, tmp_path):
    # Its greeting has a scramble, which it seeds from rdtsc.
    server = "mariadbd --no-defaults --skip-grant-tables --innodb-use-native-aio=0 --datadir=$PWD "
    server += f"--socket=socket --innodb-log-file-size=4M --user={getpass.getuser()}"
    done = met(
        "doctor", "--for", "2s", "--", "sh", "-c", f"exec {server}", env=os.environ | ENVIRONMENT
    )
    assert "Repeats:      yes" in done.stdout
    assert "MariaDB" in done.stdout


def test_sshd_serves_a_login_on_a_terminal(met, tmp_path):
    for key in ("host", "user"):
        subprocess.run(
            ["ssh-keygen", "-q", "-N", "", "-t", "ed25519", "-f", tmp_path / key], check=True
        )
    # As root it would need a user and a folder of its own on the machine.
    user = os.getuid() or 65534
    as_user = (
        ""
        if os.getuid()
        else (
            f"setpriv --reuid={user} --regid={user} --clear-groups --securebits=+no_setuid_fixup "
            "--inh-caps=+dac_override --ambient-caps=+dac_override"
        )
    )
    (tmp_path / "passwd").write_text(
        f"guest:x:{user}:{user}::{tmp_path}:/bin/sh\nroot:x:0:0::/:/bin/sh\n"
    )
    (tmp_path / "group").write_text(f"guest:x:{user}:\n")
    sshd = shutil.which("sshd", path=ENVIRONMENT["PATH"])
    (tmp_path / "login").write_text(
        f"""
        export LD_PRELOAD=libnss_wrapper.so
        export NSS_WRAPPER_PASSWD=$PWD/passwd NSS_WRAPPER_GROUP=$PWD/group
        {as_user} {sshd} -D -e -f /dev/null -h "$PWD/host" -p 2222 -o PidFile=none \\
          -o StrictModes=no -o AuthorizedKeysFile="$PWD/user.pub" &
        ssh -F /dev/null -tt -i user -p 2222 -o ConnectionAttempts=9 -o StrictHostKeyChecking=no \\
          -o UserKnownHostsFile=/dev/null guest@node1 \\
          'test -t 0 && echo on $(hostname) in $(date +%Y)'
        echo status $?
        exit 7
        """
    )
    done = met("wrap", "--auto", "--", "sh", "login", env=os.environ | ENVIRONMENT, status=7)
    assert done.stdout.split() == ["on", "node1", "in", "2025", "status", "0"], done.stderr
