"""Runs a monitor as a service on loopback, and talks to it."""
import contextlib
import http.client
import json
import re
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from monitors import FOLDER, PATIENCE, ROOT, monitor, records, run
from spans import Request, as_json, request_of

PEERS = ROOT / "build/peers"
PROTOBUF = {"Content-Type": "application/x-protobuf"}
JSON = {"Content-Type": "application/json"}
RULES = """field size: int
field service: string

# A checkout reserves stock, and then charges once.
property order = every node["checkout"] { children match ("reserve"+, "charge") }
property small = no node[size > 100]
property ours = every root { service == "shop" }
"""


def eventually(test, pause=.02):
    """Waits for `test` to give something true."""
    deadline = time.monotonic() + PATIENCE
    while not (found := test()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return found


def verdicts_in(lines):
    return sorted((line["trace"], line["property"], line["verdict"], line["event"], line["at_end"])
                  for line in lines if "verdict" in line)


def verdicts_of_file(spans):
    with tempfile.NamedTemporaryFile(dir=FOLDER) as file:
        file.write(request_of(spans).SerializeToString())
        file.flush()
        return verdicts_in(records(run("--output", "json", file.name, rules=RULES)))


class Running:
    """A monitor whose output goes to files. It cannot outlive the test by much."""

    def __init__(self, *command, seconds=2 * PATIENCE):
        self.folder = Path(tempfile.mkdtemp(dir=FOLDER))
        with open(self.folder / "out", "w") as out, open(self.folder / "err", "w") as err:
            # An alarm survives exec, and kills.
            self.process = subprocess.Popen(["perl", "-e", f"alarm {seconds}; exec @ARGV", *command], stdout=out,
                                            stderr=err, stdin=subprocess.DEVNULL, cwd=self.folder)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def errors(self):
        return (self.folder / "err").read_text()

    def lines(self, key=None):
        whole = (self.folder / "out").read_text().split("\n")[:-1]
        return [line for line in map(json.loads, whole) if key is None or key in line]

    def stop(self, number=signal.SIGTERM):
        self.process.send_signal(number)
        return self.process.wait()

    def find_port(self):
        self.port = int(eventually(lambda: re.search(r"listening on .*:(\d+)\n", self.errors()))[1])

    def ask(self, method, path, body=None, headers={}, host="127.0.0.1"):
        with contextlib.closing(http.client.HTTPConnection(host, self.port, timeout=PATIENCE)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.body = response.read()
        return response

    def metric(self, name):
        return sum(map(int, re.findall(rf"^nwp_{name}\S* (\d+)$", self.ask("GET", "/metrics").body.decode(), re.M)))


class Service(Running):
    def __init__(self, *flags, quiet="1h", rules=RULES, wrapper=()):
        super().__init__(*wrapper, monitor(rules), "--listen", "0", "--output", "json", "--quiet-time", quiet, *flags)
        self.find_port()

    def post(self, spans, headers=PROTOBUF, path="/v1/traces"):
        request = spans if isinstance(spans, (Request, bytes)) else request_of(spans)
        if not isinstance(request, bytes):
            request = as_json(request) if "json" in headers["Content-Type"] else request.SerializeToString()
        return self.ask("POST", path, request, headers)

    def connect(self):
        return socket.create_connection(("127.0.0.1", self.port), timeout=PATIENCE)

    def curl(self, *arguments, body=b"", path="/v1/traces"):
        return subprocess.run(["curl", "-sS", "--noproxy", "*", "-w", "%{http_code} %{http_version}", *arguments,
                               "--data-binary", "@-", f"http://127.0.0.1:{self.port}{path}"],
                              input=body, capture_output=True, timeout=PATIENCE).stdout.decode()

    def judged(self):
        return sorted({int(line["trace"], 16) for line in self.lines("verdict")})
