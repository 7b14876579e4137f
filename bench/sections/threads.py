"""Time by the clock on two threads, against that on one. It needs two idle cores."""
import concurrent.futures
from statistics import median

from harness import Bench, Command, against_goal, measure, milliseconds, print_table


def one_round(command: Command) -> tuple[float, float, float]:
    """One thread, two, and half of what two monitors take side by side, which is all that two cores can give."""
    single, double = ([*command, "--output", "json", "--jobs", jobs] for jobs in "12")
    with concurrent.futures.ThreadPoolExecutor() as pool:
        side_by_side = max(cost.wall_seconds for cost in pool.map(measure, [single, single]))
    return measure(single).wall_seconds, measure(double).wall_seconds, side_by_side / 2


def run(bench: Bench) -> None:
    count = bench.scaled(500_000)
    five, one, markup = map(bench.monitor, ("workload.nwp", "one-rule.nwp", "markup.nwp"))
    works: list[tuple[str, Command, float | None]] = [
        ("`events`", [five, bench.workload("events", count)], 0.65),
        ("`chrome`", [five, bench.workload("chrome", count)], 0.65),
        ("`otlp`", [one, bench.workload("otlp", count // 2)], 0.65),
        ("`xml`, 200 files", [markup, *200 * [bench.workload("xml", count // 100)]], None),
    ]
    rows = []
    for name, command, most in works:
        rounds = [one_round(command) for _ in range(4 * bench.rounds + 1)]
        rows.append([name, *(milliseconds(median(times[at] for times in rounds)) for at in (0, 1)),
                     *against_goal(median(double / single for single, double, _ in rounds), most),
                     f"{median(best / single for single, _, best in rounds):.2f}"])
    print_table(["work", "one thread", "two", "ratio", "at most", "", "two processes"], rows)
