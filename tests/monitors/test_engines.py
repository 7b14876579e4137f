"""The nondeterministic engine, on the conformance cases and past its own budget."""
import json
import subprocess
import sys

from commands import ROOT, InFolder

sys.path.append(str(ROOT / "bench"))
from random_automata import random_automaton, random_tree  # noqa: E402


class Nondeterministic(InFolder):
    def lines(self, *arguments):
        done = subprocess.run(["./monitor", "--output", "json", *arguments], cwd=self.folder, capture_output=True,
                              text=True)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def test_conformance_cases_with_a_large_and_a_tiny_cache(self):
        cases = sorted((ROOT / "tests/conformance/verdicts").glob("*.nwp"))
        self.assertGreater(len(cases), 20)
        for rules in cases:
            expected = [tuple(row.split("\t")[:4]) for row in rules.with_suffix(".expected").read_text().splitlines()]
            if any(".." in row[3] for row in expected):
                continue  # it relates values, so it runs on neither of the two
            self.nwp("build", rules, "--engine", "nondeterministic", "-o", "monitor")
            for cache in "8M", "600":
                with self.subTest(rules.name, cache=cache):
                    self.assertCountEqual(expected, [
                        (line["trace"], line["property"], line["verdict"],
                         "any" if expected[0][3] == "any" else "end" if line["at_end"] else str(line["event"]))
                        for line in self.lines("--cache-bytes", cache, rules.with_suffix(".jsonl"))])

    def test_past_the_budget_of_the_hedge_relations_holds_is_late_but_right(self):
        source, letters = random_automaton(10, 8, 4, False)
        self.write("p.nwp", source + "property q = not a")
        trees = [f"tree-{seed}" for seed in range(60)]
        for seed, name in enumerate(trees):
            self.write(name, random_tree(letters, seed % 4, seed))
        self.assertEqual(self.nwp("build", "p.nwp", "--engine", "nondeterministic", "-o", "monitor").stderr, "")
        exact = self.lines(*trees)
        said = self.nwp("build", "p.nwp", "--engine", "nondeterministic", "-o", "monitor", "--budget", "0.002").stderr
        self.assertIn('"holds" may come late', said)
        self.assertIn('"violated" may come late', said)
        late = self.lines(*trees)
        for lines in exact, late:
            lines.sort(key=lambda line: (line["file"], line["property"]))
        self.assertEqual([line["verdict"] for line in late], [line["verdict"] for line in exact])
        self.assertTrue(all(one["event"] >= other["event"] for one, other in zip(late, exact)))
