"""Processor time and peak memory of each reader, at one size and at ten times that size."""
from harness import Bench, Command, mebibytes, milliseconds, print_table

# The format, its workload and its rules.
READERS = [
    ("events", "events", "workload.nwp"), ("xml", "xml", "markup.nwp"), ("tags", "html", "markup.nwp"),
    ("json", "json", "nested-json.nwp"), ("chrome", "chrome", "workload.nwp"), ("otlp", "otlp", "one-rule.nwp"),
    ("jaeger", "jaeger", "one-rule.nwp"), ("zipkin", "zipkin", "one-rule.nwp"), ("html", "html", "markup.nwp"),
]


def run(bench: Bench) -> None:
    count = bench.scaled(100_000)
    monitors = {rules: bench.monitor(rules) for rules in {rules for _, _, rules in READERS}}
    rows = []
    for form, workload, rules in READERS:
        files = [bench.workload(workload, size) for size in (count, 10 * count)]
        commands: list[Command] = [[monitors[rules], "--input", form, "--jobs", "1", "--output", "json", file]
                                   for file in files]
        small, large = bench.compare(*commands)
        small_peak, large_peak = map(bench.peak_bytes, commands)
        rows.append([f"`{form}`", milliseconds(small.seconds), milliseconds(large.seconds),
                     f"{files[1].stat().st_size / large.seconds / 1e6:,.0f}", mebibytes(small_peak),
                     mebibytes(large_peak), f"{max(0, large_peak - small_peak) / (9 * count):.0f}"])
    print_table(["format", f"{count:,} events", "× 10", "MB/s", "memory", "× 10", "bytes per event"], rows)
