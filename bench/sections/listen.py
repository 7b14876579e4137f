"""A monitor with 30 properties that is sent spans, against a Collector that only receives and drops them."""
import contextlib
import os
import pathlib
import re
import socket
import statistics
import subprocess
import time
import urllib.request
from collections.abc import Iterator

from harness import Bench, Command, mebibytes, print_table
from peers import install, nanoseconds, sender, spans_sent

COLLECTOR = """
receivers: {otlp: {protocols: {%s: {endpoint: "127.0.0.1:%d"}}}}
exporters: {nop: {}}
service:
  telemetry: {metrics: {level: none}, logs: {level: error}}
  pipelines: {traces: {receivers: [otlp], exporters: [nop]}}
"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


@contextlib.contextmanager
def serving(command: Command, port: int) -> Iterator[int]:
    """Gives its process id. It must end well on SIGTERM, and ends by itself after an hour."""
    with subprocess.Popen(["perl", "-e", "alarm 3600; exec @ARGV", *command], stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(.05)
            yield process.pid
        finally:
            process.terminate()
    assert process.returncode == 0, command


def seconds_of(process: int) -> float:
    user, system = pathlib.Path(f"/proc/{process}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def resident_bytes(process: int) -> int:
    return int(pathlib.Path(f"/proc/{process}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")


def metric(port: int, name: str) -> int:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    text = opener.open(f"http://127.0.0.1:{port}/metrics").read().decode()
    return int(re.findall(rf"^nwp_{name} (\d+)$", text, re.M)[0])


def cost(command: Command, way: str, port: int, count: int) -> tuple[float, int]:
    """Processor time, from the first request until all is judged, and spans."""
    with serving(command, port) as process:
        before = seconds_of(process)
        spans = spans_sent(sender(way, port, count))
        while "--listen" in command and metric(port, "held_traces") > 0:
            time.sleep(.2)
        return seconds_of(process) - before, spans


def compare(bench: Bench, listening: Command, port: int) -> None:
    collector = install("collector")
    rows = []
    for way in "http", "grpc":
        (bench.scratch / "collector.yaml").write_text(COLLECTOR % (way, port))
        commands: list[Command] = [[collector, "--config", bench.scratch / "collector.yaml"],
                                   [*listening, "--quiet-time", "1s"]]
        runs = [[cost(command, way, port, bench.scaled(3_000_000)) for command in commands]
                for _ in range(bench.rounds)]
        theirs, ours = (statistics.median(seconds for seconds, _ in column) for column in zip(*runs))
        spans = runs[0][0][1]
        rows.append([way, nanoseconds(theirs, spans), nanoseconds(ours, spans), f"{ours / theirs:.2f}",
                     f"{spans / ours / 1e6:.1f} million"])
    print_table(["protocol", "Collector", "monitor", "ratio", "spans a second"], rows)


def show_memory(bench: Bench, listening: Command, port: int) -> None:
    rows = []
    count = bench.scaled(50_000_000)
    with serving([*listening, "--quiet-time", "500ms"], port) as process, sender("http", port, count) as sending:
        for fifth in range(1, 6):
            while metric(port, "spans_total") < count * fifth // 5 and sending.poll() is None:
                time.sleep(.2)
            rows.append([f"after {count * fifth // 5:,} spans", mebibytes(resident_bytes(process))])
        spans_sent(sending)
    variants: list[list[str]] = [[], ["--save", str(bench.scratch / "saved")]]
    for flags in variants:
        with serving([*listening, "--quiet-time", "1h", *flags], port) as process:
            before = resident_bytes(process)
            spans = spans_sent(sender("http", port, bench.scaled(1_000_000)))
            rows.append([f"for each span held{', with `--save`' if flags else ''}",
                         f"{(resident_bytes(process) - before) / spans:.0f} bytes, "
                         f"{metric(port, 'held_bytes') / spans:.0f} counted"])
    print_table(["memory", "resident"], rows)


def run(bench: Bench) -> None:
    install("live")
    port = free_port()
    listening: Command = [bench.monitor("service-policy.nwp"), "--listen", str(port), "--output", "json",
                          "--violations-only"]
    compare(bench, listening, port)
    show_memory(bench, listening, port)
