"""Section 5.4 of "Symbolic Visibly Pushdown Automata": determinize intersections, and compare every two."""
import subprocess

from harness import Bench


def run(bench: Bench) -> None:
    subprocess.run([bench.target("equivalence")], check=True)
    print(flush=True)
