"""`nwp run`, `check`, `diff` and `dump`, as a script sees them."""
import os
import pty
import subprocess

from commands import NWP, InFolder, events


class Run(InFolder):
    def cached(self):
        return sorted((self.folder / "cache/nwp").iterdir())

    def test_the_cache_notices_a_changed_import(self):
        self.write("p.nwp", 'import "names.nwp"\nproperty p = no node[bad]')
        trace = events(("event", "x"))
        self.write("names.nwp", 'let bad = name == "x"')
        self.nwp("run", "p.nwp", given=trace, status=1)
        inode = self.cached()[0].stat().st_ino
        self.nwp("run", "p.nwp", given=trace, status=1)
        self.assertEqual([entry.stat().st_ino for entry in self.cached()], [inode])
        self.write("names.nwp", 'let bad = name == "y"')
        self.nwp("run", "p.nwp", given=trace, status=0)

    def test_the_cache_notices_another_compiler(self):
        self.write("p.nwp", "property p = some node")
        self.nwp("run", "p.nwp", given=events(("event", "x")))
        build_id = bytes.fromhex(self.call("readelf", "-n", NWP).stdout.split("Build ID: ")[1].split()[0])
        with open(NWP, "rb") as original:
            (self.folder / "other").write_bytes(original.read().replace(build_id, build_id[::-1]))
        (self.folder / "other").chmod(0o755)
        self.call("./other", "run", "p.nwp", given=events(("event", "x")))
        self.assertEqual(len(self.cached()), 2)

    def test_runs_at_once_a_damaged_entry_and_no_cache_at_all(self):
        self.write("p.nwp", 'property p = some node["x"]')
        self.write("t.jsonl", events(("event", "x")))
        runs = [subprocess.Popen([NWP, "run", "p.nwp", "t.jsonl"], cwd=self.folder, env=self.environment,
                                 stdout=subprocess.DEVNULL) for _ in range(4)]
        self.assertEqual([run.wait() for run in runs], [0] * 4)
        [entry] = self.cached()
        entry.write_bytes(b"")
        self.assertIn("holds", self.nwp("run", "p.nwp", "t.jsonl").stdout)
        self.environment["XDG_CACHE_HOME"] = str(self.folder / "t.jsonl")
        self.assertIn("holds", self.nwp("run", "p.nwp", "t.jsonl").stdout)


class Usage(InFolder):
    def test_mistakes_exit_with_2_and_a_cause(self):
        self.write("p.nwp", "property p = some node\nproperty q = no node")
        self.write("empty.nwp", "")
        for arguments, cause in [
                ("frobnicate", "no command"), ("build", "RULES is required"), ("build absent.nwp", "absent.nwp"),
                ("build p.nwp --engine fast", "fast"), ("build p.nwp --budget 0", "--budget"),
                ("build p.nwp --budget nan", "--budget"), ("build p.nwp -o no/such/place", "cannot write"),
                ("build p.nwp -o p.nwp", "would replace"), ("build empty.nwp", "no `property`"),
                ("check p.nwp --witness p.nwp", "would replace"),
                ("dump p.nwp", "--property"), ("dump p.nwp --property r", "p, q"),
                ("dump p.nwp --property p --after nothing", "nothing")]:
            with self.subTest(arguments):
                self.assertIn(cause, self.nwp(*arguments.split(), status=2).stderr)


class Proofs(InFolder):
    def test_a_witness_replays_under_the_files_own_keys(self):
        self.write("p.nwp", 'input events with kind = "ev", call = "enter"\nfield n: bits from "a.b"\n'
                            'property p = no node[is call and n > 0xfffffffffffffff0 and name == "\\u0007\\"é"]\n'
                            'assert p')
        said = self.nwp("check", "p.nwp", "--witness", "w.jsonl", status=1).stderr
        self.assertRegex(said, r"^p\.nwp:4:\d+: error: this assert fails")
        self.assertNotIn("\a", said)
        self.assertEqual(self.verdicts("p.nwp", (self.folder / "w.jsonl").read_text()), {"p": ("violated", 1)})

    def test_exit_statuses(self):
        for claim, status in ('satisfiable some node["a"]', 0), ('satisfiable some node["a" and "b"]', 1), (
                'every node { children match (_*, "a", _{30}) implies some child }', 2):
            self.write("p.nwp", "assert " + claim)
            self.nwp("check", "p.nwp", "--budget", "0.01", status=status)

    def test_long_work_shows_progress_only_on_a_terminal(self):
        self.write("p.nwp", 'assert every node { children match (_*, "a", _{30}) implies some child }\n' * 200)
        main, terminal = pty.openpty()
        with subprocess.Popen([NWP, "check", "p.nwp"], cwd=self.folder, env={"TERM": "xterm"}, stderr=terminal) as run:
            os.close(terminal)
            shown = os.read(main, 200)
            run.kill()
        os.close(main)
        self.assertIn(b"s: proving the assert on line", shown)

    def test_diff_has_four_answers(self):
        for name, rule in {"two": "at most 2 nodes", "few": "not at least 3 nodes", "one": "at most 1 node",
                           "other": "no node[is call]"}.items():
            self.write(name, f"property p = {rule}")
        for old, new, answer in ("two", "few", "same"), ("two", "one", "stricter"), ("one", "two", "looser"), (
                "two", "other", "neither"):
            shown = self.nwp("diff", old, new, status=int(answer != "same")).stdout
            self.assertTrue(shown.startswith(answer + ":"), shown)
            self.assertEqual(shown.count("`p`:"), {"same": 0, "neither": 2}.get(answer, 1))

    def test_diff_refuses_one_key_at_two_types(self):
        self.write("old", "field x: int\nproperty p = no node[x == 1]")
        self.write("new", 'field x: string\nproperty p = no node[x == "1"]')
        self.assertIn('"x"', self.nwp("diff", "old", "new", status=2).stderr)

    def test_dot_keeps_text_as_text(self):
        self.write("p.nwp", r'property p = no node[name == "\"]; x -> y &lt; <b> \\N"]')
        picture = self.call("dot", "-Tsvg", given=self.nwp("dump", "p.nwp", "--as", "dot").stdout).stdout
        self.assertIn(r"&quot;\&quot;]; x &#45;&gt; y &amp;lt; &lt;b&gt; \\N&quot;", picture)

    def test_a_dumped_monitor_gives_the_same_verdicts(self):
        self.write("p.nwp", 'field x: int from "a.x"\nassume every node { is call iff has return }\n'
                            'property p = every node["f"] { return.x == x and return.x > 5 }')
        self.write("q.nwp", self.nwp("dump", "p.nwp").stdout)
        self.assertTrue(self.nwp("diff", "p.nwp", "q.nwp").stdout.startswith("same"))
        trace = events(("call", "f", {"a.x": 5}), ("return", "f"))
        self.assertEqual(self.verdicts("q.nwp", trace), {"p": ("violated", 1)})
