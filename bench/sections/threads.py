"""Time by the clock on two threads, against that on one. It needs two idle cores."""
from statistics import median

from harness import Bench, Command, measure, milliseconds, print_table


def run(bench: Bench) -> None:
    count = bench.scaled(500_000)
    five, one, markup = map(bench.monitor, ("workload.nwp", "one-rule.nwp", "markup.nwp"))
    works: dict[str, Command] = {
        "`events`": [five, bench.workload("events", count)],
        "`chrome`": [five, bench.workload("chrome", count)],
        "`otlp`": [one, bench.workload("otlp", count // 2)],
        "`xml`, 200 files": [markup, *200 * [bench.workload("xml", count // 100)]],
    }
    rows = []
    for name, command in works.items():
        rounds = [[measure([*command, "--output", "json", "--jobs", jobs]).wall_seconds for jobs in "12"]
                  for _ in range(4 * bench.rounds + 1)]
        rows.append([name, *(milliseconds(median(times)) for times in zip(*rounds)),
                     f"{median(paired / alone for alone, paired in rounds):.2f}"])
    print_table(["work", "one thread", "two", "ratio"], rows)
