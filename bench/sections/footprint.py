"""What a monitor costs before it has read anything, and its memory on a long pipe."""
from harness import Bench, Command, mebibytes, milliseconds, print_table


def run(bench: Bench) -> None:
    tiny, piece = bench.workload("events", 1), bench.workload("events", bench.scaled(2_000_000))
    five, thirty = bench.monitor("workload.nwp"), bench.monitor("service-policy.nwp")
    copies = -(-bench.scaled(10**10) // piece.stat().st_size)
    feeder: Command = ["cat", *[piece] * copies]
    starts = bench.compare([five, tiny], [thirty, tiny], ["true"])
    print_table(["measure", "value"], [
        ["start to exit, 5 properties", milliseconds(starts[0].wall_seconds)],
        ["start to exit, 30 properties", milliseconds(starts[1].wall_seconds)],
        ["start to exit, `true`", milliseconds(starts[2].wall_seconds)],
        ["executable, 5 properties", mebibytes(five.stat().st_size)],
        [f"peak memory on a pipe of {copies * piece.stat().st_size / 1e9:.1f} GB of `events`",
         mebibytes(bench.peak_bytes([five], feeder))],
    ])
