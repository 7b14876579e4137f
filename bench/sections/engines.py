"""The nondeterministic engine against the deterministic one, and the embedded library against C++ written by hand."""
import subprocess

from harness import HERE, Bench, measure, milliseconds, print_table, ratio


def run(bench: Bench) -> None:
    events = bench.workload("events", bench.scaled(2_000_000))
    forced = bench.scratch / "nondeterministic"
    measure([bench.nwp, "build", HERE / "workload.nwp", "--engine", "nondeterministic", "-o", forced])
    lazy, usual = bench.compare([forced, "--jobs", "1", events], [bench.monitor("workload.nwp"), "--jobs", "1", events])
    in_memory = bench.workload("events", bench.scaled(200_000))
    figures = subprocess.check_output([bench.target("embedded"), in_memory, str(20 * bench.rounds)], text=True)
    library, by_hand = map(float, figures.split())
    print_table(["work", "against", "its time", "time", "ratio"], [
        ["`events`, nondeterministic", "deterministic", milliseconds(usual.seconds), milliseconds(lazy.seconds),
         ratio(lazy, usual)],
        ["the library, one event", "by hand", f"{by_hand:.1f} ns", f"{library:.1f} ns", f"{library / by_hand:.2f}"],
    ])
