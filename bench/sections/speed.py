"""A monitor's processor time, against a program that only reads the same file, and against tools for a like job."""
from statistics import median

from harness import HERE, Bench, Command, against_goal, measure, milliseconds, print_table


def run(bench: Bench) -> None:
    count = bench.scaled(500_000)
    read_only = bench.target("read_only")
    five, markup = bench.monitor("workload.nwp"), bench.monitor("markup.nwp")
    one, thirty = bench.monitor("one-rule.nwp"), bench.monitor("service-policy.nwp")
    events, varied, chrome, xml = (bench.workload(form, count) for form in ("events", "varied", "chrome", "xml"))
    otlp = bench.workload("otlp", count // 2)
    feed = bench.workload("feed", count // 2)
    small_events = bench.workload("events", count // 10)

    def row(work: str, monitor: Command, name: str, baseline: Command, most: float | None = None) -> list[str]:
        # On a shared machine, the ratio of two short runs in a row is steadier than that of the best long ones.
        commands = [[*monitor, "--jobs", "1", "--output", "json"], baseline, [*monitor, "--jobs", "1"]]
        rounds = [[measure(command).seconds for command in commands] for _ in range(4 * bench.rounds + 1)]
        return [work, name, milliseconds(median(base for _, base, _ in rounds)),
                milliseconds(median(as_json for as_json, _, _ in rounds)),
                *against_goal(median(as_json / base for as_json, base, _ in rounds), most),
                f"{median(text / base for _, base, text in rounds):.2f}"]

    print_table(["work", "against", "its time", "monitor", "ratio", "at most", "", "with text reports"], [
        row("`events`, 5 properties", [five, events], "simdjson", [read_only, "events", events], 0.75),
        row("`events`, varied", [five, varied], "simdjson", [read_only, "events", varied], 1),
        row("`chrome`, 5 properties", [five, chrome], "simdjson", [read_only, "chrome", chrome], 0.8),
        row("`otlp`, 1 property", [one, otlp], "simdjson", [read_only, "otlp", otlp], 1),
        row("`xml`, 5 properties", [markup, xml], "expat", [read_only, "xml", xml]),
        row("`xml`, a feed", [markup, feed], "expat", [read_only, "xml", feed]),
        row("`otlp`, 30 properties", [thirty, otlp], "1 property",
            [one, otlp, "--jobs", "1", "--output", "json"], 1.5),
        row("`events`, a tenth", [five, small_events], "jq",
            ["jq", "-n", "-e", "-f", HERE / "queries.jq", small_events]),
        row("`xml`, 5 properties", [markup, xml], "xmllint",
            ["xmllint", "--noout", "--stream", "--relaxng", HERE / "log.rng", xml]),
    ])
