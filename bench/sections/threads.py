"""Time by the clock on two threads, against that on one. It needs two idle cores."""
from harness import Bench, Command, milliseconds, print_table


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
        alone, paired = bench.compare(*([*command, "--output", "json", "--jobs", jobs] for jobs in "12"))
        rows.append([name, milliseconds(alone.wall_seconds), milliseconds(paired.wall_seconds),
                     f"{paired.wall_seconds / alone.wall_seconds:.2f}", f"{paired.seconds / alone.seconds:.2f}"])
    print_table(["work", "one thread", "two", "ratio", "ratio of processor time"], rows)
