"""Paths through generated code and the engines that random rules seldom take."""
import json
import random

from commands import NWP, ROOT, InFolder, events


class GeneratedCode(InFolder):
    def offenders(self, rules, trace):
        self.write("p.nwp", rules)
        lines = self.nwp("run", "p.nwp", "--all", "--output", "json", given=trace, status=1).stdout.splitlines()
        found = {}
        for line in map(json.loads, lines):
            if "offender" in line:
                found.setdefault(line["property"], set()).add(line["offender"])
        return found

    def test_strings_of_every_length_against_python(self):
        dice = random.Random(1)
        word = "abcdefghijklmnopqrstuvwxyz0123456789"
        texts = [word[:size] for size in range(len(word))] + ["a\0", word * 9]
        texts += [text[:at] + "X" + text[at + 1:] for text in texts for at in (0, 7, 8, 15, 16, len(text) - 1)]
        pairs = [(text, dice.choice([text, dice.choice(texts), text + "\0"])) for text in texts]
        tests = {"return.s == s": lambda s, r: s == r}
        for size in 0, 1, 7, 8, 9, 16, 17, 30:
            part = word[:size]
            tests[f's == "{part}"'] = lambda s, r, part=part: s == part
            tests[f'return.s starts with "{part}"'] = lambda s, r, part=part: r.startswith(part)
            tests[f's ends with "{part[1:]}"'] = lambda s, r, part=part: s.endswith(part[1:])
            tests[f's contains "{part[2:]}"'] = lambda s, r, part=part: part[2:] in s
        rules = "field s: string\n" + "".join(f"property p{at} = no node[{test}]\n" for at, test in enumerate(tests))
        trace = "".join(events(("call", "f", {"s": s}), ("return", "f", {"s": r})) for s, r in pairs)
        self.assertEqual(self.offenders(rules, trace), {
            f"p{at}": {2 * index + 1 for index, pair in enumerate(pairs) if test(*pair)}
            for at, test in enumerate(tests.values())})

    def test_ints_are_exact_against_python(self):
        edges = [-2**63, -2**63 + 1, -7, -1, 0, 1, 6, 2**62, 2**63 - 1]
        big = 2**62 + 1
        tests = ["x + y > 0", "x - y < -9223372036854775807", "-x > y", f"x * {big} * {big} * 5 > y * {big} * {big}",
                 "(x + y) / 7 == -1", "(x - y) % 7 == 6", f"x * {big} * {big} / 3 % 7 == 2", f"(x - y) / {big} >= 1"]
        rules = "field x: int\nfield y: int\n" + "".join(f"property p{at} = no node[{test}]\n"
                                                         for at, test in enumerate(tests))
        pairs = [{"x": x, "y": y} for x in edges for y in edges]
        self.assertEqual(self.offenders(rules, events(*(("event", "e", pair) for pair in pairs))), {
            f"p{at}": {index + 1 for index, pair in enumerate(pairs) if eval(test.replace("/", "//"), dict(pair))}
            for at, test in enumerate(tests)})

    def test_many_constants_are_looked_up(self):
        names = [f"name-{number}" * (1 + number % 4) for number in range(0, 600, 2)]
        numbers = list(range(-300, 300, 3))
        rules = (f"field n: int\nfield f: float\nproperty names = no node[name in {json.dumps(names)} and has return]\n"
                 f"property ints = no node[return.n in {numbers}]\nproperty floats = no node[f in {numbers}]\n")
        cases = [(f"name-{number}" * (1 + number % 4), number - 300) for number in range(600)]
        trace = "".join(events(("call", name, {"f": -(0.0 - n)}), ("return", name, {"n": n})) for name, n in cases)
        in_numbers = {2 * at + 1 for at, (_, n) in enumerate(cases) if n in numbers}
        self.assertEqual(self.offenders(rules, trace), {
            "names": {2 * at + 1 for at, (name, _) in enumerate(cases) if name in names},
            "ints": in_numbers, "floats": in_numbers})

    def test_long_lists_that_overlap_lead_to_different_letters(self):
        inner, outer = list(range(0, 256, 2)), list(range(0, 256, 3))
        rules = f"field n: int\nproperty p = no node[n in {inner} and some ancestor[n in {outer}]]\n"
        pairs = [(parent, child) for parent in range(-1, 259, 5) for child in range(parent % 7, 260, 11)]
        trace = "".join(events(("call", "c", {"n": parent}), ("event", "e", {"n": child}), ("return", "c"))
                        for parent, child in pairs)
        self.assertEqual(self.offenders(rules, trace), {
            "p": {3 * at + 2 for at, (parent, child) in enumerate(pairs) if parent in outer and child in inner}})

    def test_more_queries_than_alert_bits(self):
        rules = "".join(f'property p{n} = every node["a{n}"] {{ some later sibling["b{n}"] }}\n' for n in range(70))
        trace = events(*(("event", f"a{n}") for n in range(70)), *(("event", f"b{n}") for n in range(0, 70, 2)))
        self.assertEqual(self.offenders(rules, trace), {f"p{n}": {n + 1} for n in range(1, 70, 2)})

    def test_parts_that_are_too_large_together_are_monitored_apart(self):
        names = [f"k{number}" for number in range(16)]
        somes = [f'some node["{name}"]' for name in names]
        has_all = " and ".join(f'some child["{name}"]' for name in names)
        self.write("p.nwp", f'property all = {" and ".join(somes)}\nproperty lacks = not all or no node\n'
                            f'property same = all iff some node["z"]\nproperty full = every node["x"] {{ {has_all} }}')
        self.assertIn("one by one", self.nwp("build", "p.nwp", "--budget", "0.02").stderr)
        leaves = [("event", name) for name in names]
        trace = events(("call", "x"), *leaves[2:], ("return", "x"), ("call", "x"), *leaves, ("return", "x"))
        self.assertEqual(self.verdicts("p.nwp", trace, "--budget", "0.02"), {
            "all": ("holds", 19), "lacks": ("violated", 19), "same": ("violated", "end"), "full": ("violated", 16)})
        self.assertEqual(self.verdicts("p.nwp", events(("event", "k0")), "--budget", "0.02"), {
            "all": ("violated", "end"), "lacks": ("holds", "end"), "same": ("holds", "end"), "full": ("holds", "end")})
        listed = self.call("./p", "--all", "--output", "json", given=trace, status=1).stdout
        self.assertEqual([line.get("offender") for line in map(json.loads, listed.splitlines()) if "offender" in line],
                         [1])
        self.assertIn('some child["k5"]', self.call("./p", status=1, given=events(
            ("call", "x"), *leaves[:5], *leaves[6:], ("return", "x"))).stdout)
        self.write("q.nwp", self.nwp("dump", "p.nwp", "--property", "lacks", "--budget", "0.02").stdout)
        self.assertEqual(self.verdicts("q.nwp", trace, "--budget", "0.02"), {"lacks": ("violated", 19)})

    def test_a_large_count_of_nodes(self):
        self.write("p.nwp", 'property p = at most 3000 nodes["q"]')
        trace = events(*[("call", "q"), ("event", "other"), ("event", "q"), ("return", "q")] * 1600)
        self.assertEqual(self.verdicts("p.nwp", trace), {"p": ("violated", 6001)})

    def test_a_deep_stack_with_both_engines(self):
        self.write("p.nwp", 'property same = no node[return.name != name]\nproperty done = every node { has return }')
        names = [f"a-name-that-is-too-long-to-be-inline-{depth}" for depth in range(50_000)]
        trace = events(*(("call", name) for name in names), *(("return", name) for name in names[:1:-1]),
                       ("return", "other"))
        for engine in "deterministic", "nondeterministic":
            self.assertEqual(self.verdicts("p.nwp", trace, "--engine", engine),
                             {"same": ("violated", 99_999), "done": ("violated", "end")})

    def test_a_broken_assumption_is_an_input_error_with_both_engines(self):
        self.write("p.nwp", 'assume every node { is call iff has return }\nproperty p = some node["x"]')
        for engine in "deterministic", "nondeterministic":
            for trace in events(("return", "f"), ("event", "x")), events(("call", "f")):
                done = self.nwp("run", "--engine", engine, "p.nwp", "--output", "json", given=trace, status=2)
                self.assertEqual(done.stdout, "")
                self.assertIn("assum", done.stderr)

    def test_rules_with_no_small_deterministic_automaton_are_still_earliest(self):
        rules = str(ROOT / "bench/no-determinization.nwp")
        self.assertIn("engine: nondeterministic", self.nwp("dump", rules, "--property", "by_pattern", "--as",
                                                           "stats").stdout)
        dice = random.Random(2)
        for _ in range(12):
            names = dice.choices("abzk", weights=(30, 30, 1, 1), k=dice.randint(24, 60))
            far_back = ("holds" if names[-24] == "a" else "violated", "end")
            settled = [("holds" if name == "z" else "violated", at + 1)
                       for at, name in enumerate(names) if name in "zk"]
            self.assertEqual(self.verdicts(rules, events(*((dice.choice(["call", "event"]), name) for name in names))),
                             {"by_pattern": far_back, "by_automaton": settled[0] if settled else far_back})

    def test_the_monitor_is_static_and_the_ir_is_valid(self):
        self.write("p.nwp", 'property p = no node["x"]')
        self.call("env", "PATH=/nowhere", NWP, "build", "p.nwp")
        self.assertIn("statically linked", self.call("file", "p").stdout)
        self.nwp("build", "p.nwp", "--emit", "llvm")
        self.call("clang-19", "-Wno-override-module", "-c", "p.ll")
        self.assertIn("nwp_program", self.call("nm", "p.o").stdout)
