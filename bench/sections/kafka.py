"""A monitor that reads a backlog from Kafka, against librdkafka only consuming it."""
import concurrent.futures
import itertools
import statistics
import subprocess
import time

from harness import HERE, Bench, Command, measure, print_table
from peers import PYTHON, ROOT, install, nanoseconds, sender, spans_sent

PARTITIONS = "6"
RECORDS = {"split": "the Collector's", "whole": "one for a trace"}


def run(bench: Bench) -> None:
    install("kafka")
    baseline = bench.target("consume_only")
    monitors = [bench.scratch / "kafka-one", bench.scratch / "kafka-thirty"]
    for rules, monitor in zip(["one-rule.nwp", "service-policy.nwp"], monitors):
        measure([bench.nwp, "build", HERE / rules, "--with", "kafka", "-o", monitor])
    groups = map(str, itertools.count())
    with subprocess.Popen([PYTHON, "-B", ROOT / "tests/kafka/broker.py"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, text=True) as broker:
        assert broker.stdout
        address = broker.stdout.readline().strip()

        def reading(monitor: int, topic: str, group: str) -> Command:
            return [monitors[monitor], "--kafka", address, "--topic", topic, "--group", group, "--until-end",
                    "--output", "json", "--violations-only"]

        rows = []
        for records, codec in itertools.product(RECORDS, ["none", "lz4", "zstd"]):
            topic = f"{records}-{codec}"
            spans = spans_sent(sender("kafka", address, bench.scaled(3_000_000), topic, PARTITIONS, codec, records))
            runs = [[measure([baseline, address, topic, next(groups), PARTITIONS]).seconds,
                     *(measure(reading(monitor, topic, next(groups))).seconds for monitor in (0, 1))]
                    for _ in range(bench.rounds)]
            theirs, *ours = (float(statistics.median(column)) for column in zip(*runs))
            rows.append([RECORDS[records], codec, nanoseconds(theirs, spans),
                         *(cell for own in ours for cell in (nanoseconds(own, spans), f"{own / theirs:.2f}"))])
        print_table(["records", "compression", "librdkafka", "1 property", "ratio", "30 properties", "ratio"], rows)

        rows = []
        for count in 1, 2:
            start = time.perf_counter()
            with concurrent.futures.ThreadPoolExecutor() as pool:
                costs = [cost.seconds for cost in pool.map(measure, [reading(1, "split-zstd", next(groups))] * count)]
            rows.append([str(count), f"{time.perf_counter() - start:.1f} s", f"{max(costs):.1f} s",
                         f"{sum(costs):.1f} s", f"{sum(costs) / spans * 1e7:.1f}"])
        print_table(["monitors", "elapsed", "busiest", "together", "cores for 10 million spans a second"], rows)
