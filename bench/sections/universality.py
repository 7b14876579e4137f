"""Table 1 of "Right-Universality of Visibly Pushdown Automata", tree patterns, and three forms of the safe sets."""
import dataclasses
import itertools
import json
import resource
import statistics
import subprocess

from harness import Bench, Command, milliseconds, print_table
from random_automata import random_automaton, random_tree, tree_pattern


@dataclasses.dataclass(frozen=True)
class Outcome:
    build_seconds: float
    run_seconds: float
    exact: bool  # the hedge relations were within their budget
    early: bool  # "holds" came before the tree's last return


def timed(command: Command) -> tuple[float, subprocess.CompletedProcess[str]]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 1):
        raise RuntimeError(done.stderr)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done


def monitor_once(bench: Bench, source: str, tree: str) -> Outcome:
    rules, trace, monitor = (bench.scratch / f"universality{suffix}" for suffix in (".nwp", ".jsonl", ""))
    rules.write_text(source)
    trace.write_text(tree)
    build_seconds, built = timed([bench.nwp, "build", rules, "--engine", "nondeterministic", "-o", monitor])
    run_seconds, ran = timed([monitor, "--output", "json", trace])
    verdict = json.loads(ran.stdout)
    early = verdict["verdict"] == "holds" and verdict["event"] < tree.count("\n")
    return Outcome(build_seconds, run_seconds, "may come late" not in built.stderr, early)


def table_row(bench: Bench, states: int, density: int, per_letter: bool, count: int) -> list[str]:
    outcomes = []
    for number in range(count):
        source, letters = random_automaton(states, density, number, per_letter)
        outcomes.append(monitor_once(bench, source, random_tree(letters, 3, number)))
    seconds = [outcome.build_seconds + outcome.run_seconds for outcome in outcomes]
    return [f"{states} states, {density} for each {'letter' if per_letter else 'state'}", str(count),
            str(sum(outcome.early for outcome in outcomes)), str(sum(not outcome.exact for outcome in outcomes)),
            milliseconds(statistics.median(seconds)), milliseconds(max(seconds))]


def safe_set_row(bench: Bench, label: str, sources: list[str]) -> list[str]:
    rules, program = bench.scratch / "universality.nwp", bench.target("safe_sets")
    calls = []
    for source in sources:
        rules.write_text(source)
        calls += [[float(figure) for figure in line.split()]
                  for line in subprocess.check_output([program, rules], text=True).splitlines()]
    clauses, sets, own, unions, finished, solver = zip(*calls)
    return [label, str(len(calls)), f"{max(clauses):,.0f}", f"{max(sets):,.0f}", milliseconds(sum(own)),
            f"{milliseconds(sum(unions))} ({finished.count(0)} cut)", milliseconds(sum(solver))]


def run(bench: Bench) -> None:
    shapes = list(itertools.product((10, 20, 30), (8, 16)))
    print_table(["random automata", "count", "hold early", "over budget", "median", "worst"],
                [table_row(bench, *shape, per_letter, bench.scaled(90 if per_letter else 9))
                 for per_letter in (True, False) for shape in shapes])
    rows = []
    for source, states in map(tree_pattern, (2, 8, 17, 34)):
        outcome = monitor_once(bench, source, random_tree(3, 9, states))
        rows.append([f"{states} states", "no" if outcome.exact else "yes", milliseconds(outcome.build_seconds),
                     milliseconds(outcome.run_seconds)])
    print_table(["tree pattern", "over budget", "build", "2,046 events"], rows)
    print_table(["safe sets", "calls", "most clauses", "most sets", "clauses", "and then ⊔", "or SAT"], [
        safe_set_row(bench, f"{states} states, {density} for each {'letter' if per_letter else 'state'}",
                     [random_automaton(states, density, number, per_letter)[0] for number in range(bench.scaled(18))])
        for states, density, per_letter in ((10, 8, True), (30, 8, True), (10, 8, False), (20, 16, False))])
