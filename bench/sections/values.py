"""Rules that relate values across nodes: processor time on one thread, and memory."""
import sys
from statistics import median

from harness import HERE, Bench, Command, against_goal, measure, mebibytes, milliseconds, print_table


def run(bench: Bench) -> None:
    count = bench.scaled(1_000_000)
    read_only = bench.target("read_only")
    bounded, growing = bench.monitor("keyed.nwp"), bench.monitor("keyed-growing.nwp")
    few, many = bench.workload("keyed", count), bench.workload("keyed_wide", count)

    def row(work: str, command: Command, name: str, baseline: Command, most: float) -> list[str]:
        rounds = [(measure(command).seconds, measure(baseline).seconds) for _ in range(3 * bench.rounds)]
        return [work, name, milliseconds(median(base for _, base in rounds)),
                milliseconds(median(own for own, _ in rounds)),
                *against_goal(median(own / base for own, base in rounds), most)]

    rows = []
    for output in "json", "text":
        flags = ["--jobs", "1", "--output", output]
        rows += [
            row(f"`keyed.nwp`, {output}", [bounded, few, *flags], "simdjson", [read_only, "keyed", few], 3),
            row(f"`keyed-growing.nwp`, {output}", [growing, few, *flags], "simdjson", [read_only, "keyed", few], 6),
            row(f"100,000 open files, {output}", [bounded, many, *flags], "1,000", [bounded, few, *flags], 2),
        ]
    generator = [sys.executable, "-B", str(HERE / "workload.py"), "keyed"]
    short, long = (bench.peak_bytes([bounded], [*generator, str(n), "/dev/stdout"]) for n in (count, 10 * count))
    rows.append(["memory at ten times the length", "once", mebibytes(short), mebibytes(long),
                 *against_goal(long / short, 1.5)])
    print_table(["work", "against", "its cost", "monitor", "ratio", "at most", ""], rows)
